// Scratch zones, and the operations that turn one zone into several. No operation changes its arguments.
import { limitBranching, type Meter } from './meter.js';
import { Zone } from './zone.js';

const ZONE_OVERHEAD_BYTES = 400;

export class ZonePool {
  /** The number of zones handed out. Setting it back to an earlier value frees all that were taken since. */
  used = 0;
  private readonly zones: Zone[] = [];

  /** In discrete time a zone stands for its integer points, and no bound is strict. */
  constructor(
    private readonly meter: Meter,
    private readonly discrete: boolean,
  ) {}

  take(size: number): Zone {
    if (this.used === this.zones.length) {
      limitBranching(this.used);
      this.meter.reserve(ZONE_OVERHEAD_BYTES);
      this.zones.push(new Zone());
    }
    const zone = this.zones[this.used++];
    if (zone.bounds.length < size * size) this.meter.reserve(8 * (size * size - zone.bounds.length));
    this.meter.spend(0.05 + 0.006 * size * size);
    return zone.resize(size);
  }

  copy(zone: Zone): Zone {
    return this.take(zone.size).copyFrom(zone);
  }

  future(zone: Zone): Zone {
    return this.copy(zone).extendToFuture();
  }

  past(zone: Zone): Zone {
    return this.copy(zone).extendToPast();
  }

  /**
   * The part of `zone` where slot i minus slot j is within `bound`; the rest is added to `outside`.
   * A zone that lies wholly on one side is passed on as it is.
   */
  cut(zone: Zone, i: number, j: number, bound: number, outside: Zone[]): Zone | undefined {
    if (zone.at(i, j) <= bound) return zone;
    if (!zone.admits(i, j, bound)) {
      outside.push(zone);
      return undefined;
    }
    const [inside, rest] = [this.copy(zone), this.copy(zone)];
    inside.constrain(i, j, bound);
    rest.constrain(j, i, this.discrete ? -bound : 1 - bound);
    outside.push(rest);
    return inside;
  }

  subtract(zones: readonly Zone[], removed: readonly Zone[]): readonly Zone[] {
    let remaining = zones;
    for (const hole of removed) {
      const outside: Zone[] = [];
      for (const zone of remaining) this.punch(zone, hole, outside);
      remaining = outside;
    }
    return remaining;
  }

  private punch(zone: Zone, hole: Zone, outside: Zone[]): void {
    this.meter.spend(0.05 + 0.002 * zone.size * zone.size);
    if (hole.includes(zone)) return;
    const [used, pieces] = [this.used, outside.length];
    let inside: Zone | undefined = zone;
    for (let i = 0; i < zone.size && inside; i++) {
      for (let j = 0; j < zone.size && inside; j++) inside = this.cut(inside, i, j, hole.at(i, j), outside);
    }
    if (inside) return;
    // They do not meet, so the zone can stay in one piece.
    this.used = used;
    outside.length = pieces;
    outside.push(zone);
  }
}
