// Sways a plant that arborlab exported with a triangle budget. docs/games.md describes its vertex data.
import { MeshDepthMaterial, RGBADepthPacking, Vector3 } from "three";

// three.js declares uv1 to uv3 only for a material that reads a picture with them, so they get names of their own.
const ATTRIBUTES = { windWeights: "uv1", windPivotXY: "uv2", windPivotZPhase: "uv3" };

const SWAY = /* glsl */ `
  attribute vec2 windWeights;
  attribute vec2 windPivotXY;
  attribute vec2 windPivotZPhase;
  uniform float windTime;
  uniform vec3 windVelocity;
  uniform float plantHeight;
  uniform float flutter;

  vec3 swayed(vec3 point, mat4 toWorld) {
    // The wind is given in the world, and each copy of the plant meets the gusts at its own time.
    vec3 wind = transpose(mat3(toWorld)) * windVelocity / (10.0 * length(toWorld[0].xyz));
    float time = windTime - 0.1 * dot(toWorld[3].xyz, windVelocity) / max(length(windVelocity), 1e-3);
    float phase = 6.2832 * windPivotZPhase.y;
    float gust = 0.6 + 0.3 * sin(0.9 * time) + 0.15 * sin(2.1 * time + 1.0);

    // A limb swings downwind and bobs, and keeps its distance from its pivot.
    vec3 pivot = vec3(windPivotXY, windPivotZPhase.x);
    vec3 arm = point - pivot;
    vec3 push = wind * (gust + 0.6 * sin(2.3 * time + phase));
    push.y += 0.5 * length(wind) * sin(3.1 * time + 2.0 * phase);
    vec3 swung = arm + 0.07 * windWeights.y * length(arm) * push;
    vec3 moved = pivot + swung * (length(arm) / max(length(swung), 1e-6));

    // Leaves ripple by their place alone, so the two sides of a card stay together.
    vec3 ripple = sin(vec3(7.0, 8.3, 9.1) * time + 40.0 / plantHeight * (point.yzx + point.zxy));
    moved += 0.004 * flutter * plantHeight * length(wind) * gust * ripple;

    // The trunk carries everything with it.
    return moved + 0.035 * plantHeight * windWeights.x * gust * wind;
  }
`;

/** One wind, for any number of plants. Set `time.value` in seconds before each frame. */
export class Wind {
  time = { value: 0 };
  /** In metres a second. */
  velocity = { value: new Vector3(6, 0, 0) };

  /**
   * Makes a loaded plant and its shadow sway.
   * @param {import("three").Object3D} plant
   * @param {number} height The plant's own, in metres.
   */
  blowOn(plant, height) {
    plant.traverse((mesh) => {
      if (!mesh.isMesh || !mesh.geometry.hasAttribute("uv3")) return;
      for (const [name, source] of Object.entries(ATTRIBUTES)) {
        mesh.geometry.setAttribute(name, mesh.geometry.getAttribute(source));
      }
      const { map, alphaTest } = mesh.material;
      mesh.customDepthMaterial = new MeshDepthMaterial({ depthPacking: RGBADepthPacking, map, alphaTest });
      const uniforms = {
        windTime: this.time,
        windVelocity: this.velocity,
        plantHeight: { value: height },
        // Only foliage is cut out.
        flutter: { value: alphaTest > 0 ? 1 : 0 },
      };
      for (const material of [mesh.material, mesh.customDepthMaterial]) {
        material.onBeforeCompile = (shader) => addSway(shader, uniforms);
        material.needsUpdate = true;
      }
    });
  }
}

/**
 * @param {{uniforms: object, vertexShader: string}} shader
 * @param {Record<string, {value: unknown}>} uniforms
 */
function addSway(shader, uniforms) {
  Object.assign(shader.uniforms, uniforms);
  const call = /* glsl */ `
    #include <begin_vertex>
    #ifdef USE_INSTANCING
      transformed = swayed(transformed, modelMatrix * instanceMatrix);
    #else
      transformed = swayed(transformed, modelMatrix);
    #endif
  `;
  shader.vertexShader = SWAY + shader.vertexShader.replace("#include <begin_vertex>", call);
}
