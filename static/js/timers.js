// Count timers down, and sound them. The server says how long is left: a tablet's clock may be wrong.
import { all, element } from "./dom.js";

let audio;
function sound(beeps) {
  audio ??= new AudioContext();
  audio.resume();
  for (let beep = 0; beep < beeps; beep++) {
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + 0.4 * beep);
    tone.stop(audio.currentTime + 0.4 * beep + 0.2);
  }
}

const spelled = (seconds) => {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return hours ? `${hours} h ${minutes} min` : `${minutes} min ${seconds % 60} s`;
};

const timers = all("[data-seconds-left]");
for (const timer of timers) {
  const loaded = Date.now();
  const [left, every, run] = ["secondsLeft", "stirEvery", "secondsRun"].map((name) =>
    Number(timer.dataset[name] ?? 0),
  );
  const countdown = timer.appendChild(element("strong"));
  let [wasDue, stirs] = [left <= 0, Math.floor(run / every)];
  const tick = () => {
    const passed = Math.floor((Date.now() - loaded) / 1000);
    const due = left <= passed;
    let words = due ? "Time is up" : `${spelled(left - passed)} left`;
    if (every && !due) {
      const since = (run + passed) % every;
      const count = Math.floor((run + passed) / every);
      words += count && since < 60 ? ". Stir it now" : `. Stir in ${spelled(every - since)}`;
      if (count > stirs) sound(1);
      stirs = count;
    }
    if (due && !wasDue) {
      sound(5);
      document.title = `Time is up · ${document.title}`;
    }
    wasDue = due;
    countdown.textContent = words;
    timer.classList.toggle("due", due);
  };
  tick();
  setInterval(tick, 1000);
}

// Some browsers stay silent until the page has been touched.
if (timers.length)
  for (const touch of ["pointerdown", "keydown"])
    addEventListener(touch, () => sound(0), { once: true });
