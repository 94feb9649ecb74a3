// A real server with a local pool, in a folder of its own.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const PROGRAM = join(process.env.POREBOUND_BUILD ?? "", "bin", "porebound");

export class Service {
  url = "";
  /** All that the server and its pool have printed. */
  log = "";
  private readonly folder = mkdtempSync(join(tmpdir(), "porebound-browser-"));
  private readonly data = ["--data", join(this.folder, "data")];
  private readonly env = {
    ...process.env,
    XDG_STATE_HOME: this.folder,
    XDG_CACHE_HOME: this.folder,
  };
  private child?: ChildProcess;
  private users = 0;

  /** A second start uses the port of the first. */
  async start() {
    const port = this.url ? new URL(this.url).port : "0";
    const options = [...this.data, "--port", port, "--local-ranks", "1"];
    const child = spawn(PROGRAM, ["serve", ...options], { env: this.env });
    this.child = child;
    const before = this.log.length;
    this.url = await new Promise((ready, fail) => {
      const read = (chunk: Buffer) => {
        this.log += chunk;
        const url = /listening on (\S+)\n/.exec(this.log.slice(before))?.[1];
        if (url) ready(url);
      };
      child.stdout.on("data", read);
      child.stderr.on("data", read);
      child.on("error", fail).on("exit", () => fail(new Error(`The server ended:\n${this.log}`)));
    });
  }

  async stop() {
    if (this.child?.kill("SIGTERM")) await once(this.child, "exit");
  }

  async destroy() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  tokenCommand(...words: string[]) {
    const options = { env: this.env, encoding: "utf8", stdio: "pipe" } as const;
    return execFileSync(PROGRAM, ["token", ...words, ...this.data], options).trim();
  }

  /** A user with no jobs yet. */
  createUser() {
    const name = `user${++this.users}`;
    return new User(this.url, name, this.tokenCommand("create", name));
  }
}

export class User {
  constructor(
    private readonly url: string,
    readonly name: string,
    readonly token: string,
  ) {}

  /** A GET, or with a body a POST. */
  async call(path: string, body?: object) {
    const answer = await fetch(`${this.url}/v1/${path}`, {
      headers: { Authorization: `Bearer ${this.token}` },
      ...(body && { method: "POST", body: JSON.stringify(body) }),
    });
    if (!answer.ok) throw new Error(`${path}: ${await answer.text()}`);
    return answer.json();
  }

  /** Returns what a job calls the file. */
  async upload(name: string, content: string): Promise<string> {
    const answer = await fetch(`${this.url}/v1/files?name=${name}`, {
      method: "POST",
      headers: {
        Authorization: `Bearer ${this.token}`,
        "Content-Type": "application/octet-stream",
      },
      body: content,
    });
    if (!answer.ok) throw new Error(`${name}: ${await answer.text()}`);
    return (await answer.json()).id;
  }

  async submit(job: object): Promise<string> {
    return (await this.call("jobs", job)).id;
  }
}
