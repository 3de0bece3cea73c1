/** A link as the first release made it. It must open for ever, so it is never made again. */
export const VERSION_1 = {
  fragment:
    '#v1=eJyrVirOLy1KTlWyUtLXVzi8UuFR2ySFR3Mmx-QVGSjYKmhplJqZKGhpahQZGihoK1hoxuSlVmSWxOQp6SiVVBaAtFWkFCjpKCWWlCQmZ4TkK1kpKekoZacW5aXmKFkpmekZGinpKBUUZZZl5qSmp6YoWZUUlabWAgARSCYQ',
  program: {
    source: '// é → ✓\nr0 = *(u64 *)(r10 + 8)\nexit\n',
    type: 'xdp',
    attachTo: '',
    kernel: '6.12',
    privileged: true,
  },
};
