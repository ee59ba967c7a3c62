// Workers that start when there is work for them, and are replaced when they die.

import { type Remote, transfer, wrap } from 'comlink';
import { EngineError, messageOf } from '../../../src/base/errors.js';
import { WORKER_SOURCE } from '../../generated/worker.js';
import type { Platform, WorkerHandle } from '../../platform/platform.js';
import type { ArgumentsOf, Method, ResultOf } from './kernels.js';
import { parcelled } from './parcels.js';
import type { WorkerService } from './worker.js';

const MAX_ATTEMPTS = 4;

interface Member {
  readonly handle: WorkerHandle;
  readonly service: Remote<WorkerService>;
  /** Each call in flight, by the function that tells it of the worker's death. */
  readonly calls: Set<(cause: string) => void>;
}

class WorkerDeath extends Error {}

/** A process answers with a view into its message. Callers expect an array with a buffer of its own. */
function owned(result: unknown): unknown {
  const isPart = ArrayBuffer.isView(result) && result.byteLength !== result.buffer.byteLength;
  return isPart ? Uint8Array.prototype.slice.call(result) : result;
}

export interface PoolPlan {
  readonly size: number;
  readonly start: Platform['startWorker'];
  readonly code: Parameters<WorkerService['load']>[0];
}

export class Pool {
  private readonly members = new Set<Member>();
  private readonly plan: PoolPlan;
  private readonly spareParcels: ArrayBuffer[] = [];

  constructor(plan: PoolPlan) {
    this.plan = plan;
  }

  private spawn(): Member {
    const calls: Member['calls'] = new Set();
    const handle = this.plan.start(WORKER_SOURCE, (cause) => this.retire(member, cause));
    const member: Member = { handle, service: wrap<WorkerService>(handle.endpoint), calls };
    member.service.load(this.plan.code).catch((error) => this.retire(member, messageOf(error)));
    this.members.add(member);
    return member;
  }

  /** Until it has a call, a worker does not keep the process alive. */
  grow(size: number): void {
    while (this.members.size < Math.min(size, this.plan.size)) this.spawn().handle.keepAlive(false);
  }

  private retire(member: Member, cause: string): void {
    if (!this.members.delete(member)) return;
    member.handle.terminate();
    for (const tell of member.calls) tell(cause);
  }

  private leastBusy(): Member {
    const [member] = [...this.members].sort((x, y) => x.calls.size - y.calls.size);
    return member && (member.calls.size === 0 || this.members.size >= this.plan.size) ? member : this.spawn();
  }

  private attempt(method: Method, args: ArgumentsOf<Method>): Promise<unknown> {
    const { calls, handle, service } = this.leastBusy();
    return new Promise((resolve, reject) => {
      const onDeath = (cause: string): void => reject(new WorkerDeath(cause));
      calls.add(onDeath);
      handle.keepAlive(true);
      const { copies, parcel } = parcelled(args, this.spareParcels.pop());
      service
        .call(method, transfer(copies, [parcel]))
        .then(({ result, returned = parcel }) => {
          if (returned.byteLength > 0) this.spareParcels.push(returned);
          resolve(result);
        }, reject)
        .finally(() => {
          calls.delete(onDeath);
          handle.keepAlive(calls.size > 0);
        });
    });
  }

  /** A call whose worker dies is made again on another. Only the attempt that answers is counted. */
  async call<M extends Method>(method: M, args: ArgumentsOf<M>): Promise<ResultOf<M>> {
    for (let attempts = 1; ; attempts++) {
      try {
        return owned(await this.attempt(method, args as unknown as ArgumentsOf<Method>)) as ResultOf<M>;
      } catch (error) {
        if (error instanceof WorkerDeath && attempts < MAX_ATTEMPTS) continue;
        const what = error instanceof WorkerDeath ? `died ${attempts} times in a row` : 'failed';
        throw new EngineError(`A wasm worker ${what}: ${messageOf(error)}`);
      }
    }
  }

  close(): void {
    for (const member of this.members) this.retire(member, 'the engine was closed');
  }
}
