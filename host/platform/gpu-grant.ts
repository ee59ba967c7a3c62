// Which GPUs a Slurm job may use. Vulkan ignores CUDA_VISIBLE_DEVICES, and by default Slurm hides no GPU.

/** Where Slurm lists the GPUs of a step or a job, and where it counts them. */
export const GPU_GRANTS = ['SLURM_STEP_GPUS', 'SLURM_JOB_GPUS', 'SLURM_GPUS_ON_NODE'];

/** Outside Slurm, all. CUDA_VISIBLE_DEVICES proves nothing, as a job inherits it from the shell that submits. */
export function grantedGpus(env: Record<string, string | undefined>): number {
  if (!env.SLURM_JOB_ID) return Infinity;
  const list = env.SLURM_STEP_GPUS || env.SLURM_JOB_GPUS;
  return list ? list.split(',').length : Number(env.SLURM_GPUS_ON_NODE) || 0;
}

/** Why no GPU may be used, if so. Slurm's numbers are not Vulkan's, so every GPU in sight must be the job's own. */
export function grantRefusal(granted: number, inSight: number): string | undefined {
  if (inSight <= granted) return undefined;
  return granted === 0
    ? 'This Slurm job was given no GPU. Ask for one with --gpus=1.'
    : `This Slurm job was given ${granted} of the ${inSight} GPUs that it can see, and WebGPU cannot tell which. Ask for all ${inSight}, or have the cluster set ConstrainDevices=yes.`;
}
