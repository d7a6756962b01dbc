// The entry of the page, which the `html` reporter and `--ui` share.
import { App } from './app.js';

const report = document.getElementById('report')?.textContent;
if (report) new App().take(JSON.parse(report));
else {
  const app: App = new App((request) => {
    fetch(`/rerun${location.search}`, {
      method: 'POST',
      body: JSON.stringify(request),
      referrerPolicy: 'same-origin',
    }).catch(() => app.setConnected(false));
  });
  const events = new EventSource(`/events${location.search}`);
  events.onopen = () => app.setConnected(true);
  events.onerror = () => app.setConnected(false);
  events.onmessage = ({ data }) => app.take(JSON.parse(data));
}
