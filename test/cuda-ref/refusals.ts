// What tcemu-ref refuses, and the advice that it gives.
import { expect, it } from 'vitest';
import { CARDS, linesOf, shell } from './support.js';

export function testRefusals({ command }) {
  it.each([
    ...CARDS.map(({ capability, target, toolkits }) => [
      capability,
      'fp16',
      `CUDA ${toolkits}: make clean all ARCHS=${target}\n`,
    ]),
    [89, 'e4m3', 'CUDA 12.4 or later: make clean all ARCHS=89'],
    [90, 'e4m3', 'CUDA 12.0 or later'],
    [90, 'e4m3 --instruction mma.sync --out fp16', 'CUDA 12.8 or later'],
    [120, 'mxfp4 --group 16', 'CUDA 13.1 or later'],
    [130, 'fp16', 'does not know sm_130'],
  ])('on sm_%i says how to build the kernel for %s', (capability, flags, advice) => {
    const result = shell(command(capability, `--in ${flags}`, 'build'));
    expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining(advice) });
  });

  it.each([
    ['STAND_IN_DRIVER=0', /No driver is loaded.*install (NVIDIA's driver|JetPack)\./],
    ['STAND_IN_DRIVER=0 WSL_DISTRO_NAME=Ubuntu', /driver in Windows/],
    ['STAND_IN_DRIVER=0 SLURM_JOB_ID=1', /no driver\. Ask Slurm for a GPU/],
    [
      'STAND_IN_DRIVER=12040',
      /driver is for CUDA 12\.4, and this build is from 13\.0\. Build with CUDA 12\.4/,
    ],
    ['STAND_IN_DRIVER=13000 CUDA_VISIBLE_DEVICES=3', /CUDA_VISIBLE_DEVICES is "3"/],
    ['STAND_IN_DRIVER=13000', /Check the driver with nvidia-smi/],
    ["STAND_IN_NAME='NVIDIA GeForce GTX 1660 Ti'", /GTX 1660 Ti \(sm_75\) has no tensor cores/],
  ])('gives the cause under %s', (settings, message) => {
    const result = shell(`env -i ${settings} ${command(75, '--list')}`);
    expect(result).toMatchObject({ status: 3, stdout: '', stderr: expect.stringMatching(message) });
  });

  it.each(['--in nvfp4', '--in tf32 --sparse', '--in e4m3 --sparse'])(
    'sees scales or metadata in the wrong lane with %s',
    (flags) => {
      const result = shell(command(120, flags, 'layout'));
      expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining('Self-check failed') });
    },
  );

  it('refuses to answer when a layout is wrong', () => {
    const result = shell(command(80, '--in fp16', 'layout'), '3c00 3c00 0\n');
    expect(result).toMatchObject({ status: 3, stdout: '' });
    expect(result.stderr).toMatch(/Self-check failed: mma.sync on fp16/);
  });

  it.each([
    [61, '--in fp16', 3, /sm_61\) has no tensor cores/],
    [75, '--in bf16', 3, /has no bf16 input\. tcemu-ref --list/],
    [100, '--in fp16 --instruction wgmma', 3, /through wgmma\. Use tcgen05, mma.sync, wmma\./],
    [80, '--in fp16 --instruction m8n8k4', 3, /emulates m8n8k4 without a tensor core/],
    [90, '', 2, /Give the input format/],
    [90, '--in', 2, /--in needs a value/],
    [90, '--in fp16 --fast', 2, /Unknown option "--fast"/],
    [90, '--in fp17', 2, /Unknown format "fp17"\. Choose from fp64/],
    [90, '--in e4m3fnuz', 2, /"e4m3fnuz" is a format of AMD's MI300, which no NVIDIA GPU has/],
    [90, '--in e4m3,float8_E5M2FNUZ', 2, /format of AMD's MI300/],
    [90, '--in fp32', 2, /Use tf32/],
    [90, '--in fp16,e4m3', 2, /8 bits or fewer/],
    [90, '--in bf16 --out fp16', 2, /bf16 input has fp32 output, not fp16/],
    [90, '--in fp16 --instruction mma', 2, /Unknown instruction/],
    [90, '--in fp16 --rounding rz', 2, /Only fp64/],
  ])('on sm_%i refuses "%s"', (capability, flags, status, message) => {
    const result = shell(command(capability, flags));
    expect(result).toMatchObject({ status, stdout: '' });
    expect(linesOf(result.stderr)).toEqual([expect.stringMatching(message)]);
  });

  it.each([
    ['--in nvfp4', '3802 3802 0', /begins with row\/2/],
    ['--in nvfp4', 'row/3 nvfp4', /reads row\/2, not "row\/3"/],
    ['--in nvfp4', 'row/2 nvfp4 fp32', /Write row\/2 IN OUT/],
    ['--in nvfp4', 'row/2 nvfp4 fp32 mxf4nvf4 16 - 3812 3802 0', /"3812" is not a scale's byte/],
    [
      '--in nvfp4',
      'row/2 nvfp4 fp32 mxf4nvf4 16 - 3802 3902 3802 3802 0',
      /"3902" is not a word with its group's scale/,
    ],
    [
      '--in mxfp4',
      'row/2 mxfp4 fp32 mxf4nvf4 16 - 7f02 7f02 0',
      /Start tcemu-ref with --in mxfp4 --out fp32 --group 16\./,
    ],
    ['--in tf32', 'row/2 tf32 fp32 - - 10 0 0 0 0 0', /--out fp32 --sparse\./],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 11 0 0 0 0 0', /half of its positions/],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 1 0 0 0 0 0', /for each position/],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 10 0 3f800000 0 0 0', /A is not sparse/],
    ['--in nvfp4 --sparse', `row/2 nvfp4 fp32 - - 10101010${' 0'.repeat(17)}`, /aligned pairs/],
    ['--in nvfp4 --group 32', '', /mxf4nvf4 has groups of 16\./],
    ['--in mxfp8 --scale-kind mxf4', '', /e2m1 elements alone/],
    ['--in mxfp4,nvfp4', '', /same format of scale/],
    ['--in fp64 --sparse', '', /No sparse instruction/],
  ])('with %s refuses "%s"', (flags, line, message) => {
    expect(shell(command(120, flags), line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  const ONE = '3ff0000000000000';
  it.each([
    ['01 01', /2k\+1 words.*has 2/],
    ['01', /2k\+1 words.*has 1/],
    ['01 zz 0', /"zz" is not one e2m3 word/],
    ['40 01 0', /"40" is not one e2m3 word/],
    ['01 -1 0', /"-1"/],
    ['01 01 0x', /"0x" is not one fp32 word/],
    ['digest/2 e2m3', /reads digest\/1, not "digest\/2"/],
    ['digest/1 e2m3 fp32 32', /Write digest\/1 IN OUT/],
    [`digest/1 e3m2 fp32 32 0 ${ONE} ${ONE} 0 0 1`, /--in e3m2 --out fp32/],
    [`digest/1 e2m3 fp32 0 0 ${ONE} ${ONE} 0 0 1`, /"0" is not a k/],
    [`digest/1 e2m3 fp32 32 0 4020000000000000 ${ONE} 0 0 1`, /largest e2m3/],
    [`digest/1 e2m3 fp32 32 0 ${ONE} 7ff8000000000000 0 0 1`, /largest e2m3/],
    [`digest/1 e2m3 fp32 32 0 ${ONE} ${ONE} 0 9007199254740991 2`, /"2" is not a count/],
  ])('refuses the line "%s"', (line, message) => {
    const { status, stderr } = shell(command(120, '--in e2m3'), `01 01 0\n\n${line}\n`);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^tcemu-ref: line 3: /);
    expect(stderr).toMatch(message);
  });
}
