export default function stop() {
  return globalThis.standalone.stop();
}
