import { TRACE_ID } from '../requests.ts';

/** All that the API says of the stored issues, apart from what moves with the clock. */
export async function everything({ api }) {
  const { issues, states } = await api('/issues');
  const details = issues.map(async ({ id }) => {
    const { series, ...issue } = await api(`/issues/${id}?range=30d`);
    return [issue, series.counts.filter(Boolean), await api(`/issues/${id}/events?limit=200`)];
  });
  return [states, await Promise.all(details), await api(`/traces/${TRACE_ID}`), (await api('/overview')).releases];
}
