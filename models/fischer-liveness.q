// Further questions about fischer.xta: bmc models/fischer.xta models/fischer-liveness.q

// Holds: nothing makes a process ask for the lock.
E[] P(1).idle

// Fails: a process that lets B pass in req stays there.
P(1).req --> P(1).cs
A[] not deadlock

sup: lock
