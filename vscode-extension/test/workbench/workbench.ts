// A real VS Code workbench (code-server, in Chromium) with the packaged extension installed, and no sid on PATH.
import assert from "node:assert/strict";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";

export interface Options {
  files: Record<string, string>;
  settings?: Record<string, unknown>;
  trusted?: boolean;
  viewport?: { width: number; height: number };
  scale?: number;
}

const patience = 60_000;
const searchPath = (process.env.PATH ?? "").split(path.delimiter);

export function packageFile(): string {
  const [file, ...others] = fs.readdirSync(".").filter((name) => name.endsWith(".vsix"));
  assert.ok(file !== undefined && others.length === 0, "`npm run package` leaves one .vsix");
  return path.resolve(file);
}

/** Repeats `attempt` until it stops throwing. */
export async function eventually<T>(attempt: () => Promise<T> | T): Promise<T> {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

export class Workbench {
  page!: Page;
  private readonly home = fs.mkdtempSync(path.join(os.tmpdir(), "sid-"));
  readonly folder = path.join(this.home, "my proofs");
  private server: ChildProcess | undefined;
  private browser: Browser | undefined;

  constructor(private readonly options: Options) {}

  async start(): Promise<void> {
    for (const [name, text] of Object.entries(this.options.files)) write(path.join(this.folder, name), text);
    this.writeSettings();
    const origin = await this.startServer();
    const executablePath =
      process.env.CHROMIUM ?? searchPath.map((folder) => path.join(folder, "chromium")).find(fs.existsSync);
    this.browser = await chromium.launch({
      executablePath,
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
    });
    this.page = await this.browser.newPage({
      viewport: this.options.viewport ?? { width: 1400, height: 900 },
      deviceScaleFactor: this.options.scale ?? 1,
    });
    this.page.setDefaultTimeout(patience);
    await this.page.route(
      (url) => url.hostname !== "127.0.0.1",
      (route) => route.abort(),
    );
    await this.page.goto(`${origin}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    // The whole group, which holds the extension host and its sid.
    if (this.server?.pid !== undefined && this.server.exitCode === null) process.kill(-this.server.pid, "SIGKILL");
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Ticks a setting's box in the settings editor, and goes back to the text. */
  async enable(setting: string): Promise<void> {
    await this.changeSetting(setting, (item) => item.locator(".setting-value-checkbox").click());
  }

  /** Types a setting's value in the settings editor, and goes back to the text. */
  async set(setting: string, value: string): Promise<void> {
    await this.changeSetting(setting, (item) => item.locator("input").fill(value));
  }

  async open(name: string): Promise<void> {
    await this.page.locator(".explorer-folders-view .monaco-list-row", { hasText: name }).dblclick();
    await this.page.locator(`.monaco-editor[data-uri$="${name}"] .view-line`).first().waitFor();
  }

  async run(command: string): Promise<void> {
    // The palette lists the commands that there are when it opens.
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.page.locator(".quick-input-box input").fill(`>${command}`, { timeout: 3000 });
      await this.page
        .locator(".quick-input-list .monaco-list-row", { hasText: command })
        .first()
        .click({ timeout: 3000 });
    });
  }

  /** The box on the screen of the first `text` in the editor. */
  boxOf(text: string): Promise<{ x: number; y: number; width: number; height: number }> {
    return eventually(async () => {
      const box = await this.page.locator(".editor-instance .view-line").evaluateAll((lines, wanted) => {
        for (const line of lines) {
          let start = line.textContent.replaceAll("\u00a0", " ").indexOf(wanted);
          if (start < 0) continue;
          const walker = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
          for (let node = walker.nextNode() as Text | null; node; node = walker.nextNode() as Text | null) {
            if (start < node.length) {
              const range = document.createRange();
              range.setStart(node, start);
              range.setEnd(node, start + 1);
              const { x, y, width, height } = range.getBoundingClientRect();
              return { x, y, width: width * wanted.length, height };
            }
            start -= node.length;
          }
        }
        return undefined;
      }, text);
      assert.ok(box, `the editor shows "${text}"`);
      return box;
    });
  }

  async click(text: string): Promise<void> {
    const { x, y, height } = await this.boxOf(text);
    await this.page.mouse.click(x + 1, y + height / 2);
  }

  /** Rests the mouse on `text` until a hover says `expected`. */
  hover(text: string, expected: string): Promise<Locator> {
    return eventually(async () => {
      const { x, y, height } = await this.boxOf(text);
      await this.page.mouse.move(0, 0);
      await this.page.mouse.move(x + 4, y + height / 2, { steps: 3 });
      const hover = this.page.locator(".monaco-hover:visible", { hasText: expected });
      await hover.waitFor({ timeout: 5000 });
      return hover;
    });
  }

  /** The titles of the gutter's icons, from top to bottom. */
  async marks(): Promise<string[]> {
    const images = await this.page
      .locator(".editor-instance .glyph-margin-widgets > div")
      .evaluateAll((glyphs) =>
        glyphs
          .sort((one, other) => one.getBoundingClientRect().y - other.getBoundingClientRect().y)
          .map((glyph) => getComputedStyle(glyph).backgroundImage),
      );
    return images.flatMap((image) => {
      const svg = Buffer.from(/base64,([^"]*)/.exec(image)?.[1] ?? "", "base64").toString();
      return /<title>(.*)<\/title>/.exec(svg)?.[1] ?? [];
    });
  }

  /** The words that the extension has put after lines. */
  causes(): Promise<string[]> {
    return this.page
      .locator(".editor-instance .view-line span")
      .evaluateAll((spans) =>
        spans.flatMap((span) => /^"(.+)"$/.exec(getComputedStyle(span, "::after").content)?.[1] ?? []),
      );
  }

  async expectMarks(...expected: string[]): Promise<void> {
    await eventually(async () => {
      assert.deepEqual(await this.marks(), expected);
    });
  }

  async expectStatus(text: string): Promise<void> {
    await this.page.locator(".statusbar-item", { hasText: text }).waitFor();
  }

  async expectPanel(pattern: RegExp): Promise<void> {
    await eventually(async () => {
      assert.match(await this.panel.innerText({ timeout: 2000 }), pattern);
      assert.equal(await this.panel.getAttribute("class"), "current");
    });
  }

  get panel(): Locator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame").locator("main");
  }

  /** The processes of sid that this workbench has started. */
  serverProcesses(): number[] {
    return execFileSync("ps", ["-A", "-o", "pid=,pgid=,args="], { encoding: "utf8" })
      .split("\n")
      .map((line) => /^\s*(\d+)\s+(\d+)\s.*\/sid lsp$/.exec(line))
      .flatMap((found) => (found && Number(found[2]) === this.server?.pid ? [Number(found[1])] : []));
  }

  private async changeSetting(setting: string, change: (item: Locator) => Promise<void>): Promise<void> {
    await this.run("Preferences: Open Settings (UI)");
    await this.page.locator(".settings-editor .suggest-input-container").click();
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(`@id:${setting}`);
    await this.page.locator(".settings-count-widget", { hasText: "1 Setting" }).waitFor();
    const item = this.page.locator(`.setting-item-contents[data-key="${setting}"]`);
    await change(item);
    await item.and(this.page.locator(".is-configured")).waitFor();
    await this.run("View: Close Editor");
  }

  private writeSettings(): void {
    const all = {
      "workbench.startupEditor": "none",
      "workbench.welcomePage.walkthroughs.openOnInstall": false,
      "security.workspace.trust.startupPrompt": "never",
      "editor.minimap.enabled": false,
      "files.autoSave": "off",
      ...this.options.settings,
    };
    write(path.join(this.home, "data", "User", "settings.json"), JSON.stringify(all));
  }

  private async startServer(): Promise<string> {
    const entry = process.env.CODE_SERVER;
    assert.ok(entry, "CODE_SERVER is not set; scripts/test-vscode sets it");
    const env = {
      HOME: this.home,
      PATH: searchPath.filter((folder) => !fs.existsSync(path.join(folder, "sid"))).join(path.delimiter),
      EXTENSIONS_GALLERY: "{}",
    };
    const common = [entry, "--user-data-dir", `${this.home}/data`, "--extensions-dir", `${this.home}/extensions`];
    execFileSync(process.execPath, [...common, "--install-extension", packageFile()], { env });

    const flags = ["--auth", "none", "--bind-addr", "127.0.0.1:0"];
    flags.push("--disable-telemetry", "--disable-update-check", "--disable-proxy");
    if (this.options.trusted ?? true) flags.push("--disable-workspace-trust");
    this.server = spawn(process.execPath, [...common, ...flags], { env, detached: true });
    let log = "";
    for (const stream of [this.server.stdout, this.server.stderr]) {
      stream?.on("data", (chunk: Buffer) => (log += chunk.toString()));
    }
    return eventually(() => {
      const origin = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
      assert.ok(origin, `code-server did not start:\n${log}`);
      return origin;
    });
  }
}

function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}
