// node serve.js: serve the app in development, and as built. It prints both addresses.
import { build, createServer, preview } from "vite";

const place = { host: "127.0.0.1", port: 0 };
await build({ logLevel: "silent" });
const built = await preview({ preview: place, logLevel: "silent" });
const live = await (await createServer({ server: place, logLevel: "silent" })).listen();
console.log(live.resolvedUrls.local[0], built.resolvedUrls.local[0]);
