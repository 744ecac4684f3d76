// Carries one line from a balance over Web Serial. What the line means is the server's business.
export class NoLine extends Error {}

// A port is known again by its USB ids. Two that look alike must be asked for, never guessed.
async function portFor(link, choose) {
  const key = `densitylab-port-${link.code}`;
  const looks = (port) => JSON.stringify(port.getInfo());
  const known = (await navigator.serial.getPorts()).filter(
    (port) => looks(port) === localStorage.getItem(key),
  );
  if (known.length === 1 && !choose) return known[0];
  try {
    const port = await navigator.serial.requestPort();
    localStorage.setItem(key, looks(port));
    return port;
  } catch {
    throw new NoLine(`No port was chosen for ${link.code}. Is its cable plugged in?`);
  }
}

async function firstLine(reader) {
  const decoder = new TextDecoder("latin1");
  for (let text = ""; text.length < 2000;) {
    const { value, done } = await reader.read();
    if (done) break;
    text += decoder.decode(value);
    const line = text
      .split(/[\r\n]/)
      .slice(0, -1)
      .find((each) => each.trim());
    if (line) return line;
  }
  return "";
}

export async function readLine(link, choose = false) {
  if (!navigator.serial) {
    throw new NoLine(
      "This browser cannot read a serial port here. Use Chrome or Edge on a computer, at localhost or over HTTPS.",
    );
  }
  const port = await portFor(link, choose);
  const seconds = link.request ? 10 : 30;
  let reader, timeout;
  try {
    await port.open(link.port);
  } catch {
    throw new NoLine(
      `The port of ${link.code} could not be opened. Is it unplugged, or in use by another tab or program?`,
    );
  }
  try {
    reader = port.readable.getReader();
    timeout = setTimeout(() => reader.cancel(), 1000 * seconds);
    if (link.request) {
      const writer = port.writable.getWriter();
      await writer
        .write(new TextEncoder().encode(link.request))
        .finally(() => writer.releaseLock());
    }
    const line = await firstLine(reader);
    if (line) return line;
    throw new NoLine(
      `${link.code} sent no line in ${seconds} s. Is it on and settled, and are its serial settings right?`,
    );
  } catch (error) {
    if (error instanceof NoLine) throw error;
    const garbled = ["ParityError", "FramingError", "BreakError"].includes(error.name);
    throw new NoLine(
      garbled
        ? `What ${link.code} sent was garbled. Check its serial settings.`
        : `The cable of ${link.code} has come unplugged.`,
    );
  } finally {
    clearTimeout(timeout);
    reader?.releaseLock();
    await port.close().catch(() => {});
  }
}
