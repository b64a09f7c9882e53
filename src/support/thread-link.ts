import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker, workerData } from 'node:worker_threads';

interface LinkData<Options> {
  readonly options: Options;
  readonly port: MessagePort;
  /** Counts the thread's messages. Its parent sleeps on it. */
  readonly sent: Int32Array;
}

/** A thread that goes on working while this one is parked. It does not keep the process alive unless told to. */
export class ThreadLink<Outgoing, Incoming> {
  private readonly port: MessagePort;
  private readonly sent = new Int32Array(new SharedArrayBuffer(4));

  constructor(
    entry: string,
    options: unknown,
    private readonly receive: (message: Incoming) => void,
  ) {
    const { port1, port2: port } = new MessageChannel();
    const data: LinkData<unknown> = { options, port, sent: this.sent };
    new Worker(entry, { workerData: data, transferList: [port], execArgv: [], stdout: true, stderr: true }).unref();
    this.port = port1.on('message', receive);
    this.port.unref();
  }

  post(message: Outgoing): void {
    this.port.postMessage(message);
  }

  /** Serves the thread's messages with the event loop stopped. An interrupt can end this at any point. */
  blockUntil(isDone: () => boolean, milliseconds = Infinity): void {
    const deadline = Date.now() + milliseconds;
    while (!isDone() && Date.now() < deadline) {
      const sent = Atomics.load(this.sent, 0);
      const received = receiveMessageOnPort(this.port);
      if (received) this.receive(received.message as Incoming);
      else Atomics.wait(this.sent, 0, sent, deadline - Date.now());
    }
  }

  keepAlive(keep: boolean): void {
    if (keep) this.port.ref();
    else this.port.unref();
  }

  close(): void {
    this.port.close();
  }
}

export interface ParentLink<Options, Incoming, Outgoing> {
  readonly options: Options;
  post(message: Outgoing): void;
  listen(receive: (message: Incoming) => void): void;
}

/** The other end, for the thread that a `ThreadLink` started. */
export function linkToParent<Options, Incoming, Outgoing>(): ParentLink<Options, Incoming, Outgoing> {
  const { options, port, sent } = workerData as LinkData<Options>;
  return {
    options,
    listen: receive => void port.on('message', receive),
    post(message) {
      port.postMessage(message);
      Atomics.add(sent, 0, 1);
      Atomics.notify(sent, 0);
    },
  };
}
