import { CapsuleGeometry, Group, Mesh, MeshLambertMaterial } from "three";

const HIP_HEIGHT_M = 0.92;
const THIGH_M = 0.43;
const SHANK_M = 0.43;
// A stride is two steps.
const STRIDE_M = 0.9;
const HIP_SWING_RAD = 0.32;
const KNEE_BEND_RAD = 0.75;

function limb(radius_m: number, length_m: number, color: number): Mesh {
  const mesh = new Mesh(
    new CapsuleGeometry(radius_m, length_m, 4, 12),
    new MeshLambertMaterial({ color }),
  );
  mesh.position.y = -length_m / 2;
  return mesh;
}

function leg(side: number): { hip: Group; knee: Group } {
  const shoe = limb(0.05, 0.17, 0xf2f5f7);
  shoe.rotation.x = Math.PI / 2;
  shoe.position.set(0, -SHANK_M - 0.02, -0.09);
  const knee = new Group().add(limb(0.055, SHANK_M, 0x2f6ea3), shoe);
  knee.position.y = -THIGH_M;
  const hip = new Group().add(limb(0.075, THIGH_M, 0x2f6ea3), knee);
  hip.position.x = 0.11 * side;
  return { hip, knee };
}

/** The participant's own legs, as they see them when they look down. */
export class Legs {
  private readonly legs = [leg(-1), leg(1)];
  readonly body = new Group().add(...this.legs.map(({ hip }) => hip));

  get hip_rad(): number {
    return this.legs[0]?.hip.rotation.x ?? 0;
  }

  /** `pace` is 0 when standing and 1 at full speed, so the legs come to rest side by side. */
  pose(walked_m: number, pace: number, isInHeadset: boolean): void {
    this.legs.forEach(({ hip, knee }, side) => {
      const phase_rad = 2 * Math.PI * (walked_m / STRIDE_M + side / 2);
      hip.rotation.x = pace * HIP_SWING_RAD * Math.sin(phase_rad);
      // The knee bends while the leg swings forward.
      knee.rotation.x = -pace * KNEE_BEND_RAD * Math.max(Math.cos(phase_rad), 0);
    });
    // Nobody can look down on a flat screen, so there the legs reach forward into the view.
    this.body.position.set(0, isInHeadset ? HIP_HEIGHT_M : 1, isInHeadset ? -0.05 : -0.35);
    this.body.rotation.x = isInHeadset ? 0 : 1.15;
  }
}
