// Talking to the cuff: single requests, and the live link that carries commands and news.

import { complain, make, recall } from "./dom.js";

const HERE_EVERY_MS = 400;
const LOST_AFTER_MS = 2500;
const RECONNECT_MS = 1000;
const NO_LINK = "There is no link to the cuff. If it is squeezing your arm, press its button. "
  + "Check that it is switched on, and on the same Wi-Fi. This page keeps trying.";

const token = () => recall("token") ?? "unpaired";

export class Unpaired extends Error {}

export const ask = async (route, body) => (await post(route, body)).json();

export async function download(route, body) {
  const response = await post(route, body);
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("UTF-8''")[1]);
  make("a", { href: URL.createObjectURL(await response.blob()), download: name }).click();
  const warning = response.headers.get("Cuffware-Warning");
  if (warning) complain(decodeURIComponent(warning));
}

async function post(route, body = {}) {
  const response = await fetch(`/api/${route}`, {
    method: "POST",
    headers: { Authorization: `Bearer ${token()}`, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error(NO_LINK);
  });
  if (response.ok) return response;
  const { refused = "The cuff could not do that. Try again." } = await response.json().catch(() => ({}));
  throw new (response.status === 401 ? Unpaired : Error)(refused);
}

let socket = null;

export function command(type, keys = {}) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ type, ...keys }));
}

// Both ways, for the live link may be down, or dead without knowing it.
export async function stop() {
  command("stop");
  await ask("stop");
}

// Keeps the link up until the browser turns out not to be paired.
export async function stayLinked({ onOpen, onNews, onLost }) {
  for (;;) {
    try {
      await ask("welcome");
      onLost((await follow(onOpen, onNews)) || NO_LINK);
    } catch (error) {
      if (error instanceof Unpaired) return;
      onLost(error.message);
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

function follow(onOpen, onNews) {
  return new Promise((resolve) => {
    const mine = (socket = new WebSocket(`ws://${location.host}/api/live`, ["cuffware", token()]));
    let saidHereAt = -Infinity;
    let silence = setTimeout(end, 2 * LOST_AFTER_MS);

    function end(event) {
      clearTimeout(silence);
      mine.onclose = mine.onmessage = null;
      mine.close();
      resolve(event?.reason);
    }

    mine.onopen = onOpen;
    mine.onclose = end;
    mine.onmessage = ({ data }) => {
      clearTimeout(silence);
      silence = setTimeout(end, LOST_AFTER_MS);
      // In answer to news, not on a timer: a page that cannot see the cuff must not keep it going.
      if (performance.now() - saidHereAt >= HERE_EVERY_MS) {
        saidHereAt = performance.now();
        command("here");
      }
      onNews(JSON.parse(data));
    };
  });
}
