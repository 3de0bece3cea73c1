// The rules that differ between kernels, each by name. A rule is true from the release that brought it.

/** Instructions, and the checks before any path is explored. */
interface InstructionBehaviours {
  /** Sign-extending loads and moves, signed division and the unconditional byte swap exist. */
  readonly hasSignedInstructions: boolean;
  /** `may_goto` exists. */
  readonly hasMayGoto: boolean;
  /** Address-space casts exist. */
  readonly hasArenas: boolean;
  /** A tag on the main function names its exception callback. */
  readonly hasExceptions: boolean;
  /** The spills around an inlined call are dropped. */
  readonly hasFastcalls: boolean;
  /** `BPF_F_XDP_DEV_BOUND_ONLY` exists. */
  readonly hasDeviceBoundPrograms: boolean;
  /** An immediate may be stored in the context, and such a store is bound to one type of pointer. */
  readonly storesImmediatesInContext: boolean;
  /** One load may go through object pointers with different flags. */
  readonly mergesObjectPointerTypes: boolean;
  /** A pseudo load may name a kernel function, as well as a variable. */
  readonly loadsFunctionAddresses: boolean;
  /** A legacy packet load is known to return from its function when it fails, so no callback may have one. */
  readonly followsFailedPacketLoads: boolean;
  /** Any instruction may close a loop, and not only a jump. */
  readonly allowsAnyBackEdge: boolean;
  /** The attach target is checked after the opcodes, the maps and the control flow. */
  readonly checksAttachTargetLast: boolean;
}

/** What is known of numbers. */
interface ScalarBehaviours {
  /** The bounds of a value and those of its low half always narrow each other. */
  readonly deducesAcrossWidths: boolean;
  /** A comparison of two ranges is decided, and narrows both. Otherwise one side must be a constant. */
  readonly comparesRanges: boolean;
  /** Bounds that contradict each other are dropped, or refused under `BPF_F_TEST_REG_INVARIANTS`. */
  readonly checksBoundsInvariants: boolean;
  /** `|`, `^` and `*` keep bounds when their source is no constant. */
  readonly tracksUnknownOperands: boolean;
  /** A value that is 0 or -1 is followed as two paths through `&` and `|`. */
  readonly splitsSignMasks: boolean;
  /** A 32-bit move of a value that fits stays linked to the original. */
  readonly linksNarrowCopies: boolean;
  /** A spill links the slot to its register, and a jump narrows spills of any width. */
  readonly linksSpilledScalars: boolean;
  /** A copy of a scalar stays linked to the original after a constant is added to it. */
  readonly linksScalarsAcrossAdd: boolean;
  /** A jump records the copies that it narrows, six at most, and constants are not linked. */
  readonly recordsLinks: boolean;
  /** A return value is judged by its precise bounds, and not by its known bits. */
  readonly checksReturnsByRange: boolean;
}

/** The stack, pointers and kernel objects. */
interface MemoryBehaviours {
  /** A privileged program may read below the deepest slot that it has written. */
  readonly growsStackOnRead: boolean;
  /** Zeros and unbounded scalars are spilled as registers, like any other. */
  readonly spillsAllScalars: boolean;
  /** A load that is narrower than the spill keeps what is known of the value. */
  readonly fillsPartsOfSpills: boolean;
  /** A frame counts as a multiple of 16 bytes, and not as one of 32 and at least that. */
  readonly alignsFramesTo16: boolean;
  /** A write to a dynptr ends it and its slices, and is refused while it holds a reference. */
  readonly guardsDynptrs: boolean;
  /** A pointer that equals one that is not null is not null either. */
  readonly equatesPointers: boolean;
  /** Pointers to maps, memory, buffers and trusted objects are known not to be null. */
  readonly knowsMorePointersNotNull: boolean;
  /** Object pointers may be trusted, or protected by RCU. */
  readonly hasTrustedPointers: boolean;
  /** Reading a kernel object needs `CAP_PERFMON` and a licence that is compatible with the GPL. */
  readonly guardsKernelReads: boolean;
  /** A pointer in a union is untrusted, and a flexible array of integers can be read. */
  readonly walksUnionsAndFlexibleArrays: boolean;
  /** A traced function's pointer must be loaded whole, and may be marked as NULL or an error. */
  readonly checksPointerArguments: boolean;
}

/** How paths are pruned. These decide which programs are too complex. */
interface ExplorationBehaviours {
  /** States match when their ids are shared in the same way, and memory pointers when their ranges fit. */
  readonly pairsIds: boolean;
  /** Precision is followed through calls and any stack pointer, where otherwise everything becomes precise. */
  readonly tracksPrecisionAcrossFrames: boolean;
  /** A long run of jumps forces a checkpoint. */
  readonly limitsHistory: boolean;
  /** A zero that stands for NULL is precise. */
  readonly marksNullsPrecise: boolean;
  /** A helper's callback is verified for any number of runs, and not for exactly one. */
  readonly repeatsCallbacks: boolean;
}

/** Calls of BPF functions and kfuncs. */
interface CallBehaviours {
  /** A global function may take dynptrs and parameters that are tagged, as with `__arg_ctx`. */
  readonly hasArgumentTags: boolean;
  /** Global functions are verified after the main one, and only if they are called. */
  readonly verifiesGlobalsLazily: boolean;
  /** A tail call, or a global function that moves packet data, invalidates packet pointers. */
  readonly tracksPacketChanges: boolean;
  /** A static function may be called, and may return, while a spin lock is held. */
  readonly callsUnderLock: boolean;
  /** A size that may be zero is refused as such, and not as an empty access to its buffer. */
  readonly refusesEmptySizeFirst: boolean;
  /** Every released pointer gets the same check of its offset, and none may be a null object. */
  readonly checksReleasesAlike: boolean;
  /** Kfuncs have arguments with rules of their own, and may return any pointer. */
  readonly hasKfuncArgumentKinds: boolean;
  /** Tracepoint and perf event programs have the kfuncs of tracing programs. */
  readonly sharesKfuncsWithEvents: boolean;
  /** The selftests' kfuncs are in `bpf_testmod`, and not in the kernel itself. */
  readonly hasTestKfuncsInModule: boolean;
}

/** Which helpers exist, and what they take. */
interface HelperBehaviours {
  /** The list of helpers is complete. Otherwise the kernel's BTF says where it ends. */
  readonly hasEveryHelper: boolean;
  /** A helper that may sleep exists for programs that may not, and is refused with that reason. */
  readonly knowsSleepingHelpers: boolean;
  /** Every privileged program may ask for the current task's cgroup. */
  readonly offersCgroupIdsToAll: boolean;
  /** Every program may ask for the current task's id. */
  readonly offersPidToAll: boolean;
  /** Raw tracepoints have `bpf_get_attach_cookie`. */
  readonly offersCookiesToRawTracepoints: boolean;
  /** Cgroup programs have `bpf_current_task_under_cgroup`. */
  readonly offersCgroupTestToCgroups: boolean;
  /** `lwt_seg6local` lacks `bpf_skb_pull_data`, and `syscall` needs `CAP_PERFMON` for its own helpers. */
  readonly withholdsUnsafeHelpers: boolean;
  /** A map's key or value may be in a ring buffer or other plain memory. */
  readonly takesMemoryAsElements: boolean;
  /** The local storage helpers and `bpf_get_socket_cookie` take an object that may be NULL. */
  readonly takesNullObjects: boolean;
  /** The socket lookups and the SYN cookie helpers take a size that may be zero. */
  readonly takesEmptyHeaders: boolean;
  /** Every helper says truly whether it reads or writes a buffer. */
  readonly declaresBufferAccess: boolean;
  /** `bpf_get_smp_processor_id` is known to be less than the number of CPUs. */
  readonly boundsProcessorId: boolean;
  /** One call of `bpf_for_each_map_elem` may get different maps on different paths. */
  readonly iteratesSeveralMaps: boolean;
}

/** BTF, maps and their special fields. */
interface MapBehaviours {
  /** A data section's name may be any printable text, and not only an identifier. */
  readonly allowsAnySectionName: boolean;
  /** Special fields are found by one search, and their faults keep their own error numbers. */
  readonly hasFieldRecords: boolean;
  /** Programs can allocate objects, and keep them in lists. */
  readonly hasAllocatedObjects: boolean;
  /** A lock is known by its map too, so global data and inner maps may hold one. */
  readonly knowsLocksByMap: boolean;
  /** A sleepable program may use a map that holds a spin lock. */
  readonly locksInSleepablePrograms: boolean;
  /** A sleepable program may use queues and stacks. */
  readonly sleepsWithQueues: boolean;
  /** A struct_ops map may be made for a link. */
  readonly hasStructOpsLinks: boolean;
}

/** Program types and attach targets. */
interface ProgramBehaviours {
  /** A struct_ops program may be sleepable, and a `tp_btf` or `lsm_cgroup` one may not. */
  readonly hasSleepableStructOps: boolean;
  /** Functions can be listed as open to `fmod_ret` and to sleepable programs. */
  readonly hasModifiableSets: boolean;
  /** A tracing program may be traced, once. */
  readonly nestsTracing: boolean;
  /** Nothing may trace RCU's lock, or the result of a function that has none or a wide one. */
  readonly refusesUnsafeTargets: boolean;
  /** An LSM program's result must suit its hook, and hooks for which it cannot are disabled. */
  readonly checksLsmReturns: boolean;
  /** An LSM program may not write its context, or read past twelve arguments. */
  readonly guardsLsmContext: boolean;
  /** Infrared decoders load without `CAP_NET_ADMIN`. */
  readonly freesLircFromNetAdmin: boolean;
  /** The LSM hooks on paths may sleep, and those that free a key or establish a connection may not. */
  readonly sleepsInPathHooks: boolean;
  /** `bpf_sock_ops` has `skb_hwtstamp`. */
  readonly hasSockOpsTimestamp: boolean;
  /** Congestion control may write `app_limited` and `snd_cwnd_stamp`. */
  readonly writesMoreOfTcpSock: boolean;
}

/** The log. */
interface LogBehaviours {
  /** A log that outgrows its buffer keeps its end. */
  readonly rotatesLog: boolean;
  /** States and known bits are shown in the shorter form, and many messages say more. */
  readonly hasRevisedLog: boolean;
  /** A source line is followed by its file and number. */
  readonly logsSourcePlaces: boolean;
}

/** The rules that came after 6.12. No recorded kernel confirms them. */
interface NewerBehaviours {
  /** Kfuncs disable interrupts, and keep the earlier state in a flag on the stack. */
  readonly hasIrqFlags: boolean;
  /** An exit is checked, and refused in the same words, as any other way to leave the program. */
  readonly checksExitsAlike: boolean;
  /** Load-acquire and store-release exist. */
  readonly hasOrderedAccess: boolean;
  /** A struct_ops program owns its `__ref` arguments, and returns a pointer only with a reference to it. */
  readonly passesReferencesToStructOps: boolean;
  /** A global function may be called wherever it cannot do harm by sleeping, but for under a lock. */
  readonly knowsSleepingFunctions: boolean;
  /** The kernel itself passes the calling program as a kfunc's `__prog` argument. */
  readonly passesProgramToKfuncs: boolean;
  /** Programs can implement `Qdisc_ops`, if the kernel is built for that. */
  readonly hasQdiscOps: boolean;
  /** It came after every rule here, so an instruction that is invalid to us may mean something to it. */
  readonly outgrowsModel: boolean;
}

/** The rules of one kernel. Nothing compares version numbers. */
export interface Behaviours
  extends
    InstructionBehaviours,
    ScalarBehaviours,
    MemoryBehaviours,
    ExplorationBehaviours,
    CallBehaviours,
    HelperBehaviours,
    MapBehaviours,
    ProgramBehaviours,
    LogBehaviours,
    NewerBehaviours {}
