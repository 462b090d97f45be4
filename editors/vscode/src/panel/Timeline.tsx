import type { Run, TimelineRow } from '../protocol';
import { SourceLink } from './controls';
import { showValuation, typeset } from './text';

const COLUMNS = { step: 'Step', time: 'Time', what: 'What happens', probability: 'Probability', changes: 'Values' };
type Column = keyof typeof COLUMNS;

function Cell({ row, column }: { row: TimelineRow; column: Column }) {
  const text = typeset(row[column]);
  if (column !== 'what') return <td class={column}>{text}</td>;
  return (
    <td>
      {row.range ? <SourceLink range={row.range}>{text}</SourceLink> : text}
      {row.reason && <p class="muted">{row.reason}</p>}
    </td>
  );
}

/** A run in order, without the columns that are empty. */
export function Timeline({ run: { title, valuation, timeline } }: { run: Run }) {
  const columns = (Object.keys(COLUMNS) as Column[]).filter((column) => timeline.some((row) => row[column]));
  const at = showValuation(valuation);
  return (
    <div class="timeline" tabindex={0}>
      <table>
        <caption>{`The run ${title}${at && `, at ${at}`}`}</caption>
        <thead>
          <tr>
            {columns.map((column) => (
              <th class={column}>{COLUMNS[column]}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {timeline.map((row) => (
            <tr>
              {columns.map((column) => (
                <Cell row={row} column={column} />
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
