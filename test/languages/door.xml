<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'flat-1_2.dtd'>
<nta>
  <declaration>// The door of a café
int count;</declaration>
  <template>
    <name x="5" y="5">Door</name>
    <parameter>const int limit</parameter>
    <declaration>clock timer;</declaration>
    <location id="id0" x="0" y="0">
      <name>shut</name>
      <label kind="invariant">timer &lt;= 5</label>
      <label kind="exponentialrate">1:2</label>
    </location>
    <location id="id1"><committed/></location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="guard">timer &gt;= 1 &amp;&amp; count &#60; limit</label>
      <label kind="assignment"><![CDATA[count += 1 << 0,]]> <!-- again -->timer = 0</label>
      <label kind="comments">not code</label>
      <nail x="1" y="1"/>
    </transition>
    <transition><source ref="id1"/><target ref="id0"/><label kind="guard"> // none</label></transition>
  </template>
  <system>const int LIMIT = 2;
Front = Door(LIMIT);
system Front;
progress { count; }
gantt { Front : Front.shut -&gt; 1; }</system>
  <queries>
    <query><formula/><comment>A heading</comment></query>
    <query><formula>E&lt;&gt; count ==
      LIMIT // twice</formula><result outcome="success"/></query>
    <query><formula>Pr[&lt;=10](&lt;&gt; count == 1)</formula></query>
  </queries>
</nta>
