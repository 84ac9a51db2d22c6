// Draws plants in three.js, in Chromium: browser.cjs CHROMIUM FULL.glb REDUCED.glb...
// It fails unless each reduced plant keeps its cover at 64 pixels, has the full one's colour in every light,
// and sways.
/* global document */
const path = require("node:path");
const { chromium } = require("playwright-core");

const [executablePath, full, ...reduced] = process.argv.slice(2);
const FOLDERS = {
  three: path.resolve(require.resolve("three"), "../.."),
  example: path.resolve(__dirname, "../../examples/game"),
  plants: process.cwd(),
};
const IMPORTS = { three: "/three/build/three.module.js", "three/addons/": "/three/examples/jsm/" };

/** @typedef {{sun: number, towards: number[], sky: number, ground: number, skylight: number}} Light */
/** @type {Record<string, Light>} */
const LIGHTS = {
  afternoon: { sun: 2.6, towards: [-0.5, 0.8, 0.5], sky: 0xcfe0ff, ground: 0x8a8a60, skylight: 1.6 },
  noon: { sun: 3, towards: [0.1, 1, 0.2], sky: 0xffffff, ground: 0x444444, skylight: 1 },
  evening: { sun: 3, towards: [1, 0.4, 0.3], sky: 0xffffff, ground: 0xffffff, skylight: 0.8 },
  overcast: { sun: 0, towards: [0, 1, 0], sky: 0xffffff, ground: 0x333333, skylight: 3 },
  even: { sun: 0, towards: [0, 1, 0], sky: 0xffffff, ground: 0xffffff, skylight: 3 },
};

/**
 * Runs in the page. Pixels are counted from three sides, with no antialiasing.
 * @param {[string, string[], Light[]]} task The full file, the reduced ones, and the lights.
 * @returns {Promise<{name: string, kept: number, colorErrors: number[], moved: number}[]>}
 */
async function measure([fullName, names, lights]) {
  const THREE = await import("three");
  const { GLTFLoader } = await import("three/addons/loaders/GLTFLoader.js");
  const { Wind } = await import("/example/wind.js");
  const renderer = new THREE.WebGLRenderer({ canvas: document.createElement("canvas"), alpha: true });
  const load = async (name) => (await new GLTFLoader().loadAsync(`/plants/${name}`)).scene;
  const whole = await load(fullName);
  const box = new THREE.Box3().setFromObject(whole);
  const centre = box.getCenter(new THREE.Vector3());
  const height = box.max.y - box.min.y;

  const draw = (plant, pixels, light = lights[0]) => {
    const sun = new THREE.DirectionalLight(0xfff2dc, light.sun);
    sun.position.set(...light.towards);
    const scene = new THREE.Scene().add(plant, sun, new THREE.HemisphereLight(light.sky, light.ground, light.skylight));
    const camera = new THREE.OrthographicCamera(-height, height, height / 2, -height / 2, 0, 10 * height);
    renderer.setSize(2 * pixels, pixels);
    const bytes = new Uint8Array(3 * 8 * pixels ** 2);
    [0.3, 2.4, 4.4].forEach((yaw, view) => {
      camera.position.setFromCylindricalCoords(3 * height, yaw, 0).add(centre);
      camera.lookAt(centre);
      renderer.render(scene, camera);
      const gl = renderer.getContext();
      gl.readPixels(0, 0, 2 * pixels, pixels, gl.RGBA, gl.UNSIGNED_BYTE, bytes, view * 8 * pixels ** 2);
    });
    const sums = [0, 0, 0, 0];
    bytes.forEach((byte, index) => (sums[index % 4] += byte));
    return { bytes, cover: sums[3] / pixels ** 2, color: sums.slice(0, 3).map((sum) => sum / sums[3]) };
  };

  const wanted = lights.map((light) => draw(whole, 256, light).color);
  const results = [];
  for (const name of names) {
    const plant = await load(name);
    const kept = draw(plant, 64).cover / draw(plant, 512).cover;
    const colorErrors = lights.map((light, index) => {
      const colors = [256, 64].map((pixels) => draw(plant, pixels, light).color);
      return Math.max(...colors.flatMap((color) => color.map((value, channel) => Math.abs(value / wanted[index][channel] - 1))));
    });
    const wind = new Wind();
    wind.blowOn(plant, height);
    const before = draw(plant, 128).bytes;
    wind.time.value = 1;
    const changed = draw(plant, 128).bytes.filter((byte, index) => index % 4 === 3 && byte !== before[index]);
    results.push({ name, kept, colorErrors, moved: changed.length });
  }
  return results;
}

(async () => {
  const browser = await chromium.launch({ executablePath, args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"] });
  const page = await browser.newPage();
  // Every request is answered from the disk, so there is no server.
  await page.route("**", (route) => {
    const [, folder, ...rest] = new URL(route.request().url()).pathname.split("/");
    const body = `<script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>`;
    return route.fulfill(folder ? { path: path.join(FOLDERS[folder], ...rest) } : { contentType: "text/html", body });
  });
  await page.goto("http://localhost/");
  for (const { name, kept, colorErrors, moved } of await page.evaluate(measure, [full, reduced, Object.values(LIGHTS)])) {
    const holds = kept >= 0.7 && Math.max(...colorErrors) <= 0.1 && moved > 0;
    const percent = (share) => `${Math.round(100 * share)}%`;
    const errors = Object.keys(LIGHTS).map((light, index) => `${light} ${percent(colorErrors[index])}`);
    const figures = `${percent(kept)} of its cover at 64 pixels, colour off by (${errors.join(", ")})`;
    console.log(holds ? "ok" : "FAILED", `${name}: ${figures}, ${moved} pixels moved by the wind`);
    if (!holds) process.exitCode = 1;
  }
  await browser.close();
})();
