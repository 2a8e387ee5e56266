// node node.js TABLE: print the results of the calls in plan.json.
import { readFileSync } from "node:fs";
import { results } from "./calls.js";

const plan = JSON.parse(readFileSync("public/plan.json", "utf8"));
console.log(JSON.stringify(await results(readFileSync(process.argv[2]), plan)));
