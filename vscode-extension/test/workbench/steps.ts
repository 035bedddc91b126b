import * as fs from "node:fs";
import { after, before, test } from "node:test";
import type { Workbench } from "./workbench";

export const lists = fs.readFileSync("../editors/tests/lists.sid", "utf8");

/** Runs `workbench` for the tests of a file. Each builds on the last, so the first failure skips the rest. */
export function stepsIn(workbench: Workbench): (name: string, body: () => Promise<void>) => void {
  let failed = false;
  before(() => workbench.start());
  after(() => workbench.stop());
  return (name, body) => {
    test(name, async (context) => {
      if (failed) {
        context.skip();
        return;
      }
      try {
        await body();
      } catch (error) {
        failed = true;
        await workbench.page.screenshot({ path: `test-results/${name.replace(/\W+/g, "-")}.png` });
        throw error;
      }
    });
  };
}
