// Drives built forms in headless Chromium. `.ci/browser` runs it.
//
// EXPRC is the command to build with, and CHROMIUM the browser. If SCREENSHOTS names a folder,
// pictures of the page are left there, in light and in dark.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const { EXPRC, CHROMIUM, SCREENSHOTS } = process.env;
const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "exprc-")));
// Only so that a fault cannot hang the run.
const options = { timeout: 180_000 };
let browser;

before(async () => {
  for (const script of ["gallery.expr", "../../examples/bolt_circle_form.expr"]) {
    const source = fileURLToPath(new URL(script, import.meta.url));
    execFileSync(EXPRC, ["build", source, "-o", path.join(folder, path.parse(source).name)]);
  }
  browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-quic"] });
});

after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

function lineReader(stream) {
  const lines = createInterface({ input: stream })[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}

/** Starts a program and opens its page, which must raise no error and load nothing else. */
async function start(t, name) {
  const env = { ...process.env, BROWSER: "true", EXPRC_CHECK_HEAP: "1" };
  const child = spawn(path.join(folder, name), { env });
  const exit = once(child, "exit").then(([status]) => status);
  const [printed, told] = [lineReader(child.stdout), lineReader(child.stderr)];
  const address = (await told()).split(" ").at(-1);
  const page = await browser.newPage({ viewport: { width: 760, height: 580 } });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error));
  page.on("console", (it) => /Content Security Policy/.test(it.text()) && faults.push(it.text()));
  page.on("request", (it) => it.url().startsWith(address) || faults.push(it.url()));
  t.after(async () => {
    child.kill();
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(address);
  await page.getByRole("menubar").waitFor();
  return {
    page,
    exit,
    printed,
    /** Reads on to this line. Typing may print others before it. */
    async prints(wanted) {
      for (let line; line !== wanted; ) {
        line = await printed();
        assert.notEqual(line, undefined, `the program ended before "${wanted}"`);
      }
    },
    button: (name) => page.getByRole("button", { name, exact: true }),
    async pick(...names) {
      for (const name of names) {
        await page.getByRole("menuitem", { name }).click();
      }
    },
    async press(...keys) {
      for (const key of keys) {
        await page.keyboard.press(key);
      }
    },
  };
}

async function photograph(subject, name) {
  for (const colorScheme of SCREENSHOTS ? ["dark", "light"] : []) {
    await (subject.page?.() ?? subject).emulateMedia({ colorScheme });
    await subject.screenshot({ path: path.join(SCREENSHOTS, `${name}-${colorScheme}.png`) });
  }
}

test("controls reach the script, and a reload shows their state", options, async (t) => {
  const { page, prints, printed, button, pick, exit } = await start(t, "gallery");
  const first = Number((await page.getByText(/^Tick/).textContent()).slice(5));
  await page.getByText(new RegExp(`^Tick (?!${first}$)`)).waitFor();
  await photograph(page, "gallery");

  const markup = "<img src=x onerror=alert(1)> & <b>";
  await page.getByPlaceholder("Job name").pressSequentially(markup);
  await prints(`text ${markup}`);
  await page.locator(".label").getByText(markup).waitFor();
  assert.equal(await page.locator("img, b").count(), 0);
  await page.getByPlaceholder("One line").pressSequentially("a\nb");
  await prints("text ab");

  const number = page.getByRole("spinbutton").first();
  await number.fill("3,456");
  await button("More").click();
  assert.deepEqual([await printed(), await printed()], ["value 3.46", "value 4.46"]);
  await number.fill("4x");
  await number.press("Enter");
  await page.getByText("is not a number").waitFor();
  await number.fill("500");
  await number.press("Enter");
  assert.equal(await printed(), "value 100");

  await page.getByLabel("Mist").check();
  assert.equal(await printed(), "checked 1");
  await page.getByLabel("green lamp, off").waitFor({ state: "detached" });
  await page.getByRole("radio", { name: "Z" }).check();
  assert.equal(await printed(), "value 3");
  await page.getByRole("combobox").first().selectOption("Oak");
  assert.equal(await printed(), "item 2 Oak");
  await page.getByRole("option", { name: "Probe" }).click();
  assert.equal(await printed(), "item 3 Probe");
  await page.getByRole("slider").first().press("ArrowRight");
  assert.equal(await printed(), "value 125");
  await button("Home").click();
  assert.equal(await printed(), "clicked Home");
  assert.ok(await button("Locked").isDisabled());
  await pick("Machine", "Probe");
  await photograph(page, "menu");
  await pick("Corner");
  assert.equal(await printed(), "clicked Corner");

  const showsPixel = (wanted) => {
    const canvas = document.querySelector(".image canvas");
    return canvas.width && canvas.getContext("2d").getImageData(2, 1, 1, 1).data.join() === wanted;
  };
  await page.waitForFunction(showsPixel, "10,8,0,255");
  await button("Next frame").click();
  await page.waitForFunction(showsPixel, "10,8,255,255");

  const { x, y } = await page.locator(".window").boundingBox();
  await page.mouse.move(x + 200, y + 10);
  await page.mouse.down();
  await page.mouse.move(220, y + 10);
  await page.mouse.up();
  await button("Apply").click();
  assert.equal(await printed(), "applied at 20");

  await page.reload();
  assert.equal(await page.getByPlaceholder("Job name").inputValue(), markup);
  assert.equal(await number.inputValue(), "100.00");
  assert.ok(await page.getByLabel("Mist").isChecked());
  assert.equal(await page.title(), "Gallery");
  await button("Close").click();
  assert.deepEqual([await printed(), await exit], ["closed", 0]);
  await page.getByText("The program has ended").waitFor();
});

test("the keyboard is enough", options, async (t) => {
  const { page, prints, printed, press, exit } = await start(t, "gallery");
  await press("j", "Tab", "Tab", "Tab", "Tab", "ArrowUp", "Tab", "Space");
  assert.deepEqual(
    [await printed(), await printed(), await printed()],
    ["text j", "value 13.5", "checked 1"],
  );
  await press("F10", "ArrowRight", "ArrowDown", "ArrowDown", "ArrowRight", "Enter", "Space");
  assert.deepEqual([await printed(), await printed()], ["clicked Corner", "checked 0"]);
  await press("F10", "ArrowDown", "ArrowDown", "Enter");
  await page.getByPlaceholder("Offset").waitFor();
  await press("5");
  assert.equal(await page.getByPlaceholder("Offset").inputValue(), "5");
  assert.equal(await page.locator(".window[inert]").count(), 1);
  await photograph(page, "modal");
  await press("Escape");
  await page.getByPlaceholder("Offset").waitFor({ state: "detached" });
  await press("Space");
  await prints("checked 1");
  await press("Escape");
  assert.deepEqual([await printed(), await exit], ["closed", 0]);
});

test("dialogs are on the page, and closing the tab ends the program", options, async (t) => {
  fs.mkdirSync(path.join(folder, "jobs"));
  for (const name of ["a.nc", "b.nc", "notes.txt"]) {
    fs.writeFileSync(path.join(folder, "jobs", name), "");
  }
  const { page, printed, button, pick, press, exit } = await start(t, "gallery");
  await pick("Machine", "Start spindle");
  await button("Yes").waitFor();
  await photograph(page, "question");
  await button("Yes").click();
  assert.equal(await printed(), "sure 1");

  await pick("Machine", "Unlock");
  await page.getByLabel("Password:").fill("sesame");
  await photograph(page, "password");
  await press("Enter");
  assert.equal(await printed(), "password sesame");
  await pick("Machine", "Probe", "Surface");
  await page.getByRole("dialog").getByText("The probe has touched.").waitFor();
  await press("Enter");

  await pick("File", "Open");
  await page.getByRole("option", { name: "jobs/" }).dblclick();
  await page.getByRole("option", { name: "a.nc" }).waitFor();
  await page.getByLabel("Name:").fill("c.nc");
  await press("Enter");
  await page.getByText("There is no file c.nc.").waitFor();
  const files = page.getByRole("listbox", { name: "Files" });
  assert.deepEqual(await files.getByRole("option").allTextContents(), ["a.nc", "b.nc"]);
  await files.selectOption(["a.nc", "b.nc"]);
  await photograph(page, "files");
  await button("Open").click();
  assert.equal(await printed(), "files /jobs/a.nc /jobs/b.nc");

  await pick("Machine", "Start spindle");
  await button("Yes").waitFor();
  await page.close();
  assert.deepEqual([await printed(), await printed()].sort(), ["closed", "sure 0"]);
  assert.equal(await exit, 0);
});

test("the bolt circle's form writes its G-code", options, async (t) => {
  const { page, printed, button, pick, exit } = await start(t, "bolt_circle_form");
  await photograph(page.locator(".window"), "bolt-circle");
  await page.getByRole("spinbutton").nth(0).fill("2");
  await page.getByRole("spinbutton").nth(1).fill("50");
  await page.getByRole("combobox").selectOption("Pecking");
  await pick("File", "Save");
  await button("Save").click();
  await page.getByText("Saved as").waitFor();
  const wanted = [
    "(2 holes on a circle of 50.00 mm)",
    "G21 G90",
    "G0 Z2",
    "G83 X25.000 Y0.000 Z-5.000 R2 F120 Q2",
    "G83 X-25.000 Y0.000 Z-5.000 R2 F120 Q2",
    "G80",
    "M2",
  ];
  const saved = fs.readFileSync(path.join(folder, "bolt_circle.nc"), "utf8");
  assert.equal(saved, `${wanted.join("\n")}\n`);
  await button("OK").click();
  for (const line of wanted) {
    assert.equal(await printed(), line);
  }
  assert.equal(await exit, 0);
});
