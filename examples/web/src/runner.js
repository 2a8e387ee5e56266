// Run tasks in a worker, one at a time, when only the newest request matters.

// A task that is no longer wanted gets this long to finish, since a new worker is slow to start.
const GRACE_MILLISECONDS = 400;

export class Runner {
  #url;
  #wasm;
  #worker;
  #running;
  #waiting;
  #timer;

  constructor(workerUrl, wasm) {
    this.#url = workerUrl;
    this.#wasm = wasm;
  }

  // Call one of the tasks in worker.js. The result is null if a later call has cancelled this one.
  run(task, argument) {
    return new Promise((resolve, reject) => {
      this.#waiting?.resolve(null);
      this.#waiting = { message: { task, argument, wasm: this.#wasm }, resolve, reject };
      if (this.#running) this.#timer ??= setTimeout(() => this.#stop({ result: null }), GRACE_MILLISECONDS);
      else this.#startWaiting();
    });
  }

  #startWaiting() {
    this.#running = this.#waiting;
    this.#waiting = undefined;
    if (!this.#running) return;
    try {
      this.#worker ??= this.#newWorker();
      this.#worker.postMessage(this.#running.message);
    } catch (error) {
      this.#stop({ error: error.message });
    }
  }

  #newWorker() {
    const worker = new Worker(this.#url, { type: "module" });
    worker.onmessage = ({ data }) => this.#finish(data);
    worker.onerror = ({ message }) =>
      this.#stop({ error: message ?? "this browser could not start a worker" });
    return worker;
  }

  #stop(outcome) {
    if (this.#worker) this.#worker.onmessage = this.#worker.onerror = null;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#finish(outcome);
  }

  #finish({ result, error }) {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (error === undefined) this.#running?.resolve(result);
    else this.#running?.reject(new Error(error));
    this.#startWaiting();
  }
}
