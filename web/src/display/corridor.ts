import {
  BoxGeometry,
  Color,
  Fog,
  Group,
  HemisphereLight,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  PerspectiveCamera,
  Scene as World,
  WebGLRenderer,
  type Material,
} from "three";
import type { Scene } from "../types";
import { Board, postingOf } from "./board";
import { Legs } from "./legs";

const SEGMENT_M = 3;
const SPEED_M_PER_S = 0.6;
// Starting and stopping gently, with no sway, keeps motion sickness low.
const EASING_S = 0.5;
// A flat screen looks a little down, so that it shows the legs.
const SCREEN_PITCH_RAD = 0.3;

/** One stretch of a spacecraft's corridor. They are all alike, so the walk can go on for ever. */
function segment(): Group {
  const lit = (color: number): Material => new MeshLambertMaterial({ color });
  const glowing = (color: number): Material => new MeshBasicMaterial({ color });
  const group = new Group();
  const add = (
    material: Material,
    size: [number, number, number],
    x: number,
    y: number,
    z = 0,
  ): void => {
    const mesh = new Mesh(new BoxGeometry(...size), material);
    mesh.position.set(x, y, z);
    group.add(mesh);
  };
  add(lit(0x46525f), [3.2, 0.1, SEGMENT_M - 0.06], 0, -0.05);
  add(lit(0x9aa7b4), [3.2, 0.1, SEGMENT_M], 0, 2.85);
  add(glowing(0xf4faff), [0.7, 0.04, 1.2], 0, 2.79, 1.5);
  add(lit(0x6f7d8b), [3.2, 0.22, 0.25], 0, 2.7);
  for (const side of [-1, 1]) {
    add(lit(0xc9d3dc), [0.1, 2.9, SEGMENT_M], 1.6 * side, 1.4);
    add(lit(0x6f7d8b), [0.22, 2.9, 0.25], 1.5 * side, 1.4);
    add(glowing(0x0d2140), [0.04, 0.8, 1.7], 1.54 * side, 1.6, 1.5);
    add(glowing(0x58c4f0), [0.06, 0.02, 1.6], 0.9 * side, 0.01, 1.5);
  }
  return group;
}

export interface CorridorEvents {
  onDrawn: (serial: number | undefined) => void;
  /** The trigger of a headset's controller was pulled. */
  onSelect: () => void;
  /** The headset's session has ended. */
  onLeave: () => void;
}

/** A first-person walk, on a flat screen or in a headset. */
export class Corridor {
  private readonly renderer: WebGLRenderer;
  private readonly world = new World();
  private readonly camera = new PerspectiveCamera(75, 1, 0.1, 40);
  private readonly hall = new Group();
  private readonly legs = new Legs();
  private readonly board = new Board();
  private scene?: Scene;
  private alerts: string[] = [];
  private drawnSerial?: number;
  private speed_m_per_s = 0;
  private walked_m = 0;
  private last_ms = performance.now();

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly events: CorridorEvents,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true });
    this.renderer.xr.enabled = true;
    this.camera.position.y = 1.6;
    this.camera.rotation.x = -SCREEN_PITCH_RAD;
    this.world.background = new Color(0x0b1118);
    this.world.fog = new Fog(0x0b1118, 6, 27);
    const first = segment();
    for (let index = -3; index < 10; index++)
      this.hall.add(first.clone().translateZ(-index * SEGMENT_M));
    const light = new HemisphereLight(0xffffff, 0x556070, 2.4);
    this.world.add(this.hall, this.legs.body, this.board.mesh, light);
    this.renderer.setAnimationLoop(() => this.draw());
  }

  show(scene: Scene, alerts: string[]): void {
    this.scene = scene;
    this.alerts = alerts;
  }

  async enterHeadset(): Promise<void> {
    const session = await navigator.xr?.requestSession("immersive-vr", {
      requiredFeatures: ["local-floor"],
    });
    if (!session) return;
    session.addEventListener("select", this.events.onSelect);
    session.addEventListener("end", this.events.onLeave);
    await this.renderer.xr.setSession(session);
  }

  dispose(): void {
    this.renderer.setAnimationLoop(null);
    void this.renderer.xr.getSession()?.end();
    this.renderer.dispose();
  }

  private draw(): void {
    const { scene, canvas, renderer } = this;
    const step_s = Math.min((performance.now() - this.last_ms) / 1000, 0.25);
    this.last_ms = performance.now();
    const isInHeadset = renderer.xr.isPresenting;
    canvas.dataset.inHeadset = String(isInHeadset);
    if (!scene || (scene.show !== "corridor" && !isInHeadset)) return;
    const wanted = scene.avatar_walks || scene.walking ? SPEED_M_PER_S : 0;
    this.speed_m_per_s += (wanted - this.speed_m_per_s) * (1 - Math.exp(-step_s / EASING_S));
    this.walked_m += this.speed_m_per_s * step_s;
    this.hall.position.z = this.walked_m % SEGMENT_M;
    if (!isInHeadset && (canvas.width !== innerWidth || canvas.height !== innerHeight)) {
      renderer.setSize(innerWidth, innerHeight, false);
      this.camera.aspect = innerWidth / innerHeight;
      this.camera.updateProjectionMatrix();
    }
    this.legs.pose(this.walked_m, this.speed_m_per_s / SPEED_M_PER_S, isInHeadset);
    this.board.write(postingOf(scene, this.alerts, isInHeadset));
    renderer.render(this.world, this.camera);
    if (scene.serial !== this.drawnSerial) this.events.onDrawn(scene.serial);
    this.drawnSerial = scene.serial;
    canvas.dataset.walkedM = this.walked_m.toFixed(2);
    canvas.dataset.hipRad = this.legs.hip_rad.toFixed(2);
  }
}
