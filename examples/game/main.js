// Shows a plant in the wind. Several files are its levels of detail, which take turns as the camera draws back.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { Wind } from "./wind.js";

/** The second level takes over at this many heights from the plant, and each later one twice as far. */
const FIRST_SWITCH = 3;

const status = document.querySelector("#status");
const renderer = new THREE.WebGLRenderer({ canvas: document.querySelector("canvas"), antialias: true });
renderer.shadowMap.enabled = true;
const camera = new THREE.PerspectiveCamera(40);
const controls = new OrbitControls(camera, renderer.domElement);
const wind = new Wind();
let shown = null;

/**
 * A scene with the levels of one plant on a lawn.
 * @param {THREE.Object3D[]} levels The finest first.
 * @returns {{scene: THREE.Scene, plant: THREE.LOD}}
 */
function sceneOf(levels) {
  const box = new THREE.Box3().setFromObject(levels[0]);
  const height = box.max.y;
  const reach = box.getSize(new THREE.Vector3()).length();
  const plant = new THREE.LOD();
  levels.forEach((level, index) => {
    wind.blowOn(level, height);
    level.traverse((mesh) => {
      mesh.castShadow = true;
      // Cards are often seen at a slant, which blurs them without this.
      if (mesh.material?.map) mesh.material.map.anisotropy = 8;
      // The crown's own shade is baked in, and cards would cast straight edges on each other.
      mesh.receiveShadow = mesh.material?.alphaTest === 0;
    });
    plant.addLevel(level, index === 0 ? 0 : height * FIRST_SWITCH * 2 ** (index - 1));
  });

  const sun = new THREE.DirectionalLight(0xfff2dc, 2.6);
  sun.position.set(-0.5, 0.8, 0.5).multiplyScalar(reach);
  sun.castShadow = true;
  sun.shadow.mapSize.setScalar(2048);
  Object.assign(sun.shadow.camera, { left: -reach, right: reach, top: reach, bottom: -reach, near: 0, far: 3 * reach });
  const lawn = new THREE.Mesh(
    new THREE.CircleGeometry(3 * reach, 64).rotateX(-Math.PI / 2),
    new THREE.MeshLambertMaterial({ color: 0x7d8f52 }),
  );
  lawn.receiveShadow = true;
  const scene = new THREE.Scene().add(plant, lawn, sun, new THREE.HemisphereLight(0xcfe0ff, 0x8a8a60, 1.6));
  scene.background = new THREE.Color(0xb4cdea);

  box.getCenter(controls.target);
  camera.position.copy(controls.target).add(new THREE.Vector3(0, 0, 1.2 * reach));
  camera.near = reach / 200;
  camera.far = reach * 200;
  return { scene, plant };
}

/** @param {string[]} addresses */
async function open(addresses) {
  try {
    const files = await Promise.all(addresses.map((address) => new GLTFLoader().loadAsync(address)));
    shown = sceneOf(files.map((file) => file.scene));
  } catch (error) {
    shown = null;
    status.textContent = `No plant is open (${error.message}). Choose a GLB file, or its levels of detail.`;
  }
}

/** @param {number} milliseconds */
function draw(milliseconds) {
  if (!shown) return;
  wind.time.value = milliseconds / 1000;
  wind.velocity.value.set(document.querySelector("#speed").valueAsNumber, 0, 0);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
  controls.update();
  renderer.render(shown.scene, camera);
  status.textContent = `Level of detail ${shown.plant.getCurrentLevel()}`;
}

function resize() {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
}

document.querySelector("#files").addEventListener("change", (event) => {
  // oak.glb is shorter than oak_LOD1.glb, which comes before oak_LOD2.glb.
  const inOrder = (a, b) => a.name.length - b.name.length || a.name.localeCompare(b.name);
  open([...event.target.files].sort(inOrder).map((file) => URL.createObjectURL(file)));
});
addEventListener("resize", resize);
resize();
renderer.setAnimationLoop(draw);
const asked = new URLSearchParams(location.search).getAll("file");
open(asked.length > 0 ? asked : ["tree.glb"]);
