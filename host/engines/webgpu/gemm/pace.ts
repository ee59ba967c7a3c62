// Keeps two submissions of about 100 ms in flight. Adapters differ in speed a thousandfold, so their size follows
// their time. The bits do not change.
import type { Advance } from '../../engine.js';
import type { Session } from '../device.js';

/** From a submission to its end, which includes the wait for the one before it. */
const WAIT_MS = { brief: 30, least: 130, most: 400 };

export class Pace {
  /** The products that a submission may cost. */
  budget: number;
  private readonly session: Session;
  private readonly advance: Advance;
  private open = { cost: 0, products: 0 };
  private inFlight = Promise.resolve(0);

  constructor(session: Session, budget: number, advance: Advance) {
    this.session = session;
    this.budget = budget;
    this.advance = advance;
  }

  /** After a dispatch that did `products` and took as long as `cost` of them. */
  async spend(cost: number, products: number): Promise<void> {
    this.open.cost += cost;
    this.open.products += products;
    if (2 * this.open.cost <= this.budget) return;
    const before = this.inFlight;
    this.inFlight = this.watch(this.open);
    // Its failure is reported when its turn comes.
    this.inFlight.catch(() => undefined);
    this.open = { cost: 0, products: 0 };
    const done = await before;
    if (done > 0) await this.advance(done);
  }

  /** Once the results have been read. */
  async finish(): Promise<void> {
    await this.advance((await this.inFlight) + this.open.products);
  }

  private async watch({ cost, products }: Pace['open']): Promise<number> {
    const began = performance.now();
    await this.session.drained();
    const waited = performance.now() - began;
    if (waited < WAIT_MS.least) this.budget = Math.max(this.budget, cost * (waited < WAIT_MS.brief ? 4 : 2));
    if (waited > WAIT_MS.most) this.budget = Math.min(this.budget, cost / 2);
    return products;
  }
}
