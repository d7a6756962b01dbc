// The entry point of the UI, shared by the `html` reporter and `--ui`.
import { App } from './app.js';

const report = document.getElementById('report')?.textContent;
if (report) new App().receive(JSON.parse(report));
else {
  const post = (path: string, body: object): Promise<boolean> =>
    fetch(`${path}${location.search}`, {
      method: 'POST',
      body: JSON.stringify(body),
      referrerPolicy: 'same-origin',
    }).then(
      ({ ok }) => ok,
      () => {
        app.setConnected(false);
        return false;
      },
    );
  const app: App = new App({
    requestRerun: (request) => void post('/rerun', request),
    cancel: () => void post('/cancel', {}),
    open: (place) => post('/open', place),
  });
  const events = new EventSource(`/events${location.search}`);
  events.onopen = () => app.setConnected(true);
  events.onerror = () => app.setConnected(false);
  events.onmessage = ({ data }) => app.receive(JSON.parse(data));
}
