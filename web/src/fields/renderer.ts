// WebGL. One context draws every pane, because browsers allow a page only a few.
import {
  BufferAttribute,
  BufferGeometry,
  Color,
  DataTexture,
  DoubleSide,
  LinearSRGBColorSpace,
  Mesh,
  NoBlending,
  type OrthographicCamera,
  ShaderMaterial,
  Vector4,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import { NO_VALUE, type Palette } from "./colours";
import type { Surface } from "./surface";
import { at } from "./vtu";

const vertexShader = /* glsl */ `
  attribute float place, mark, level;
  attribute vec3 corner;
  uniform vec4 plane;
  varying float vPlace, vMark, vLevel, vBeyond;
  varying vec3 vCorner, vEye;
  flat varying int vTriangle;
  void main() {
    vPlace = place;
    vMark = mark;
    vLevel = level;
    vCorner = corner;
    vTriangle = gl_VertexID / 3 + 1;
    vBeyond = dot(plane, vec4(position, 1.0));
    vEye = (modelViewMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * vec4(vEye, 1.0);
  }`;

const fragmentShader = /* glsl */ `
  uniform sampler2D colours;
  uniform vec3 below, above, none;
  uniform bool edges, shaded, picking;
  varying float vPlace, vMark, vLevel, vBeyond;
  varying vec3 vCorner, vEye;
  flat varying int vTriangle;
  void main() {
    vec3 colour = texture2D(colours, vec2(vPlace, 0.5)).rgb;
    if (abs(vMark) > 0.5) colour = vMark < 0.0 ? below : vMark < 1.5 ? above : none;
    vec3 pixels = vCorner / max(fwidth(vCorner), 1e-9);
    float line = 1.0 - smoothstep(0.0, 1.0, min(pixels.x, min(pixels.y, pixels.z)));
    // Edges fade where cells are so small that they would hide the colours.
    line *= smoothstep(1.0, 8.0, pixels.x + pixels.y + pixels.z);
    float lightness = dot(colour, vec3(0.3, 0.6, 0.1));
    vec3 ink = vec3(lightness < 0.3 ? 0.9 : 0.05);
    if (edges) colour = mix(colour, ink, 0.4 * line);
    // A contour lies wherever the level is whole. Contours fade too, where they crowd.
    float slope = length(vec2(dFdx(vLevel), dFdy(vLevel)));
    float away = abs(vLevel - round(vLevel)) / max(slope, 1e-9);
    float strength = slope > 1e-5 ? 1.0 - smoothstep(0.15, 0.4, slope) : 0.0;
    // A dark line in a light halo shows on every colour.
    colour = mix(colour, vec3(1.0), 0.35 * strength * (1.0 - smoothstep(2.0, 3.2, away)));
    colour = mix(colour, vec3(0.05), 0.9 * strength * (1.0 - smoothstep(0.6, 1.5, away)));
    // Shading shows the shape of the skin. A slice, like a 2D model, keeps the legend's colours.
    vec3 normal = normalize(cross(dFdx(vEye), dFdy(vEye)));
    if (shaded && vBeyond < -1e-5)
      colour = colour * (0.7 + 0.3 * normal.z) + 0.16 * pow(max(normal.y, 0.0), 3.0);
    if (vBeyond > 1e-5) discard;
    ivec4 id = (ivec4(vTriangle) >> ivec4(0, 8, 16, 24)) & 255;
    gl_FragColor = picking ? vec4(id) / 255.0 : vec4(colour, 1.0);
  }`;

/** Colours pass through as they are given, so that they match the legend's. */
const plain = (style: string) => new Color().setStyle(style, LinearSRGBColorSpace);

function paletteTexture({ colours }: Palette) {
  const texels = colours.flatMap((style) => [...plain(style).toArray(), 1].map((c) => 255 * c));
  const texture = new DataTexture(Uint8Array.from(texels, Math.round), colours.length, 1);
  texture.needsUpdate = true;
  return texture;
}

/** Barycentric coordinates, from which the shader draws the edges. One that is 1 at all three
 * vertices draws none. */
function cornerCoordinates({ hidden }: Surface) {
  const corners = new Uint8Array(9 * hidden.length);
  for (let triangle = 0; triangle < hidden.length; triangle++)
    for (let k = 0; k < 3; k++) {
      const first = 9 * triangle + k;
      corners[first + 3 * k] = 255;
      if (at(hidden, triangle) & (1 << k))
        corners[first] = corners[first + 3] = corners[first + 6] = 255;
    }
  return corners;
}

function createRenderer() {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("webgl2", { antialias: false });
  if (!context)
    throw new Error("This browser has no WebGL 2. Download solution.vtu and open it in ParaView.");
  const renderer = new WebGLRenderer({ canvas, context });
  renderer.setClearAlpha(0);
  const uniforms = {
    colours: { value: new DataTexture() },
    below: { value: new Color() },
    above: { value: new Color() },
    none: { value: plain(NO_VALUE) },
    plane: { value: new Vector4() },
    shaded: { value: false },
    edges: { value: false },
    picking: { value: false },
  };
  const material = new ShaderMaterial({ vertexShader, fragmentShader, uniforms });
  material.setValues({ side: DoubleSide, blending: NoBlending });
  return { renderer, material, uniforms, pixel: new WebGLRenderTarget(1, 1) };
}

let shared: ReturnType<typeof createRenderer> | undefined;

/** Throws, in words for the user, if the browser cannot draw. */
export function graphics() {
  shared ??= createRenderer();
  return shared;
}

export interface Look {
  /** All that lies on the positive side of this plane is cut away. */
  plane: Vector4;
  edges: boolean;
  shaded: boolean;
  /** The exaggeration of each axis. */
  stretch: [number, number, number];
}

/** The mark of a vertex that has no value. Those of -1 and 1 are out of bounds. */
export const MARK_NO_VALUE = 2;

/** For each vertex of a surface: its place in the palette, its mark, and its contour level. */
export interface Vertices {
  places: Float32Array;
  marks: Float32Array;
  levels: Float32Array;
}

/** A coloured surface on the graphics card. */
export class Painting {
  private readonly mesh = new Mesh(new BufferGeometry(), graphics().material);
  private readonly texture: DataTexture;

  constructor(
    surface: Surface,
    vertices: Vertices,
    private readonly palette: Palette,
  ) {
    this.texture = paletteTexture(palette);
    this.mesh.frustumCulled = false;
    this.mesh.geometry
      .setAttribute("position", new BufferAttribute(surface.positions, 3))
      .setAttribute("place", new BufferAttribute(vertices.places, 1))
      .setAttribute("mark", new BufferAttribute(vertices.marks, 1))
      .setAttribute("level", new BufferAttribute(vertices.levels, 1))
      .setAttribute("corner", new BufferAttribute(cornerCoordinates(surface), 3, true));
  }

  private render(camera: OrthographicCamera, look: Look, picking: boolean) {
    const { renderer, material, uniforms, pixel } = graphics();
    uniforms.colours.value = this.texture;
    uniforms.below.value = plain(this.palette.marks[0]);
    uniforms.above.value = plain(this.palette.marks[1]);
    uniforms.plane.value = look.plane;
    uniforms.edges.value = look.edges;
    uniforms.shaded.value = look.shaded;
    uniforms.picking.value = picking;
    material.uniformsNeedUpdate = true;
    this.mesh.scale.set(...look.stretch);
    renderer.setRenderTarget(picking ? pixel : null);
    renderer.render(this.mesh, camera);
  }

  /** The picture, which lasts only until the next call. */
  draw(camera: OrthographicCamera, look: Look, width: number, height: number) {
    const { renderer } = graphics();
    const canvas = renderer.domElement;
    if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
    this.render(camera, look, false);
    return canvas;
  }

  /** The triangle seen at a point, given in shares of the picture from its top left; -1 if none. */
  pick(camera: OrthographicCamera, look: Look, x: number, y: number) {
    const { renderer, pixel } = graphics();
    const narrow = camera.clone();
    narrow.setViewOffset(1, 1, x - 5e-4, y - 5e-4, 1e-3, 1e-3);
    this.render(narrow, look, true);
    const bytes = new Uint8Array(4);
    renderer.readRenderTargetPixels(pixel, 0, 0, 1, 1, bytes);
    return new DataView(bytes.buffer).getUint32(0, true) - 1;
  }

  dispose() {
    this.mesh.geometry.dispose();
    this.texture.dispose();
  }
}
