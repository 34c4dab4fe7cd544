// The peers that run in Chromium: modbus-webserial, and the least that keeps the silence.
"use strict";

(() => {
  /** Reads the two registers at an address. @type {(address: number) => Promise<number[]>} */
  let readOnce;

  /** @param {number} millis */
  const sleep = (millis) => new Promise((resolve) => setTimeout(resolve, Math.ceil(millis)));

  const { port1, port2 } = new MessageChannel();
  /** Ends on time, at the cost of a busy thread. @param {number} millis */
  async function spin(millis) {
    for (const end = performance.now() + millis; performance.now() < end; ) {
      await new Promise((resolve) => {
        port1.onmessage = resolve;
        port2.postMessage(0);
      });
    }
  }

  const masters = {
    /** @param {number} baudRate @param {number} timeout */
    async openLibrary(baudRate, timeout) {
      const { ModbusRTU } = await import(`${location.origin}/index.js`);
      const client = await ModbusRTU.openWebSerial({ baudRate, timeout });
      client.setID(1);
      readOnce = async (address) => (await client.readInputRegisters(address, 2)).data;
    },

    /** @param {number} baudRate */
    openBare: (baudRate) => masters.openLoop(baudRate, sleep),
    /** @param {number} baudRate */
    openExact: (baudRate) => masters.openLoop(baudRate, spin),

    /**
     * Knows one request only, and checks nothing.
     * @param {number} baudRate
     * @param {(millis: number) => Promise<unknown>} wait
     */
    async openLoop(baudRate, wait) {
      const port = await navigator.serial.requestPort();
      // The default buffer wraps round in the middle of a request, which the device may then drop.
      await port.open({ baudRate, bufferSize: 1 << 16 });
      if (!port.readable || !port.writable) throw new Error("the port did not open");
      const [reader, writer] = [port.readable.getReader(), port.writable.getWriter()];
      const request = Uint8Array.of(0x01, 0x04, 0x00, 0x11, 0x00, 0x02, 0x21, 0xce);
      const silence = Math.max(38_500 / baudRate, 1.75);
      readOnce = async () => {
        await writer.write(request);
        const reply = [];
        while (reply.length < 9) reply.push(...((await reader.read()).value ?? []));
        await wait(silence);
        return [(reply[3] << 8) | reply[4], (reply[5] << 8) | reply[6]];
      };
    },

    /** @param {number} address @param {number} times */
    async read(address, times) {
      const all = (async () => {
        while (--times > 0) await readOnce(address);
        return readOnce(address);
      })();
      // The bare loop has no timeout, and modbus-webserial looks at its own only when a byte arrives.
      const patience = 10 + Math.floor(times / 10);
      const hung = new Promise((_, reject) =>
        setTimeout(reject, patience * 1000, `no result after ${patience} s`),
      );
      const [high, low] = await Promise.race([all, hung]);
      return (high << 16) | low;
    },
  };
  Object.assign(window, { masters });
})();
