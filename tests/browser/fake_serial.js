// A serial port that answers each request from `window.replies`, three bytes at a time.
// A reply is text, null for silence, or "unplug" to lose the device half way through a line.
window.replies = [];
window.asked = [];
const port = {
  getInfo: () => ({ usbVendorId: 1027, usbProductId: 24577 }),
  async open(options) {
    if (this.readable) throw new DOMException("Already open", "InvalidStateError");
    window.openedWith = options;
    let stream;
    this.readable = new ReadableStream({ start: (controller) => (stream = controller) });
    this.writable = new WritableStream({
      write(bytes) {
        window.asked.push(new TextDecoder().decode(bytes));
        window.answer(window.replies.shift());
      },
    });
    window.answer = async (reply) => {
      for (const part of (reply === "unplug" ? "S S     14" : (reply ?? "")).match(/[^]{1,3}/g) ??
        []) {
        await new Promise((done) => requestAnimationFrame(done));
        stream.enqueue(new TextEncoder().encode(part));
      }
      if (reply === "unplug")
        stream.error(new DOMException("The device has been lost.", "NetworkError"));
    };
  },
  async close() {
    if (this.readable.locked || this.writable.locked) throw new TypeError("A stream is locked");
    this.readable = this.writable = null;
  },
};
const serial = {
  getPorts: async () => (sessionStorage.granted ? [port] : []),
  requestPort: async () => (
    (sessionStorage.granted = Number(sessionStorage.granted ?? 0) + 1),
    port
  ),
};
Object.defineProperty(navigator, "serial", { value: serial });
