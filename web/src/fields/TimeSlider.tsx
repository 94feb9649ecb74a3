// The choice of one of a series' outputs, and the arrays at that time.
import { Pause, Play } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../api/client";
import { useLoad } from "../api/useLoad";
import { setQuery, useRoute } from "../app/router";
import { Button } from "../ui/actions";
import { useUnit } from "../ui/units";
import { loadOutput, type Solution } from "./solution";

const FRAME_MS = 400;

/** `shown` is the output whose arrays have arrived, which may lag behind the one `wanted`. */
export function useOutput(solution: Solution) {
  const times = solution.result.series?.times ?? [];
  const last = times.length - 1;
  const asked = Number(useRoute().query.output ?? last);
  const wanted = times[asked] === undefined ? last : asked;
  const atEnd = { shown: last, arrays: solution.arrays };
  const { data = atEnd, error } = useLoad(
    async (signal) =>
      wanted === last
        ? atEnd
        : { shown: wanted, arrays: await loadOutput(solution, wanted, signal) },
    [solution, wanted],
  );
  return { times, wanted, error, ...data };
}

export function TimeSlider({ times, wanted, shown, error }: ReturnType<typeof useOutput>) {
  const time = useUnit("time");
  const [playing, setPlaying] = useState(false);
  const last = times.length - 1;
  const go = (output: number) => setQuery({ output: String(output) });
  useEffect(() => {
    if (!playing || shown !== wanted) return undefined;
    if (shown === last) return setPlaying(false);
    const timer = setTimeout(() => go(shown + 1), FRAME_MS);
    return () => clearTimeout(timer);
  }, [playing, shown, wanted]);
  const toggle = () => {
    if (!playing && wanted === last) go(0);
    setPlaying(!playing);
  };
  return (
    <div class="row timeline">
      <Button icon={playing ? Pause : Play} label={playing ? "Pause" : "Play"} onClick={toggle} />
      <input
        type="range"
        aria-label="Time"
        aria-valuetext={time.text(times[wanted])}
        max={last}
        value={wanted}
        onInput={(event) => go(event.currentTarget.valueAsNumber)}
      />
      <output class="level" aria-busy={shown !== wanted}>
        {time.text(times[shown])}
      </output>
      {!!error && <p class="mistake">{messageOf(error)}</p>}
    </div>
  );
}
