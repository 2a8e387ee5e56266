import { results } from "./calls.js";

onmessage = async ({ data }) => postMessage(await results(fetch("/table.lmc"), data));
