/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Annotations that turn a BPF program into a test. Compile with clang and -g, since they travel in BTF.
 * The tags are those of the kernel's selftests, so the same object also runs under test_progs.
 */
#ifndef DRYBPF_TEST_H
#define DRYBPF_TEST_H

#if !__has_attribute(btf_decl_tag)
#error "this compiler has no btf_decl_tag, so it would drop every annotation"
#endif

#define DRYBPF_TAG(text) __attribute__((btf_decl_tag("comment:test_" text)))
#define DRYBPF_QUOTE(token) #token
#define DRYBPF_NUMBER(number) DRYBPF_QUOTE(number)
/* The compiler merges equal tags, and a serial number keeps a repeated message apart. */
#define DRYBPF_LISTED(list, text) DRYBPF_TAG(list "=" DRYBPF_NUMBER(__COUNTER__) "=" text)

/* The subtest's name, in place of the program's. */
#define __description(text) DRYBPF_TAG("description=" text)

/* Whether the program loads. */
#define __success DRYBPF_TAG("expect_success")
#define __failure DRYBPF_TAG("expect_failure")
/* Text that the log has, after that of the __msg before. {{...}} holds a POSIX extended regular expression. */
#define __msg(pattern) DRYBPF_LISTED("expect_msg", pattern)
/* What a run returns: a number as such, INT_MIN, TEST_DATA_LEN, or POINTER_VALUE for anything. */
#define __retval(value) DRYBPF_TAG("retval=" #value)
/* No test itself, but loaded with each test of the object. */
#define __auxiliary DRYBPF_TAG("auxiliary")

/* The same for a second subtest, which loads without capabilities. */
#define __success_unpriv DRYBPF_TAG("expect_success_unpriv")
#define __failure_unpriv DRYBPF_TAG("expect_failure_unpriv")
#define __msg_unpriv(pattern) DRYBPF_LISTED("expect_msg_unpriv", pattern)
#define __retval_unpriv(value) DRYBPF_TAG("retval_unpriv=" #value)
#define __auxiliary_unpriv DRYBPF_TAG("auxiliary_unpriv")

/* 1 logs the last path and 2 every path; 4 adds the statistics. */
#define __log_level(level) DRYBPF_TAG("log_level=" #level)
/* Sets a BPF_F_ flag of the load, or clears it after a "!". */
#define __flag(flag) DRYBPF_TAG("prog_flags=" #flag)
/* A file with the types to relocate against, in place of the kernel's. */
#define __btf_path(path) DRYBPF_TAG("btf_path=" path)

/* Skips the test on any architecture but those named. */
#define __arch_x86_64 DRYBPF_TAG("arch=X86_64")
#define __arch_arm64 DRYBPF_TAG("arch=ARM64")
#define __arch_riscv64 DRYBPF_TAG("arch=RISCV64")

/* Lines of the program as a kernel rewrites or compiles it. Only a kernel can check these. */
#define __xlated(pattern) DRYBPF_LISTED("expect_xlated", pattern)
#define __xlated_unpriv(pattern) DRYBPF_LISTED("expect_xlated_unpriv", pattern)
#define __jited(pattern) DRYBPF_LISTED("jited", pattern)
#define __jited_unpriv(pattern) DRYBPF_LISTED("jited_unpriv", pattern)

#endif
