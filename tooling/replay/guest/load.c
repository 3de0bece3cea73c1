/* Carries out the steps that src/encode.ts wrote to standard input, and prints the kernel's answer to each load
 * as "ERRNO STEP LENGTH\n" and LENGTH bytes of log. Nothing is attached or run. It is meant for a guest.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/bpf.h>
#include <linux/capability.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum step { STEP_END, STEP_TYPES, STEP_MODULE, STEP_MAP, STEP_PROGRAM };
enum { FIRST_FD = 100, MAP_TYPE_ARENA = 33, PAGE = 4096, MAX_ARENAS = 64 };

struct blob {
	uint64_t address;
	uint32_t size;
};

static const uint32_t *cursor;
static char log_text[64 << 20];
static struct blob arenas[MAX_ARENAS];
static int arena_count;

static uint32_t word(void)
{
	return *cursor++;
}

static uint64_t double_word(void)
{
	uint64_t low = word();

	return low | (uint64_t)word() << 32;
}

static struct blob blob(void)
{
	uint32_t size = word();
	struct blob result = { size ? (uintptr_t)cursor : 0, size };

	cursor += (size + 3) / 4;
	return result;
}

static const char *text(void)
{
	return (const char *)blob().address;
}

static int bpf(int command, union bpf_attr *attr)
{
	return syscall(SYS_bpf, command, attr, sizeof(*attr));
}

/* The permitted set stays whole, so what is dropped can be had again. */
static void drop_capabilities(uint64_t dropped)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3, 0 };
	struct __user_cap_data_struct sets[2];

	syscall(SYS_capget, &header, sets);
	sets[0].effective = sets[0].permitted & ~dropped;
	sets[1].effective = sets[1].permitted & ~(dropped >> 32);
	if (syscall(SYS_capset, &header, sets)) {
		perror("capset");
		exit(1);
	}
}

static int load_types(void)
{
	struct blob types = blob();
	union bpf_attr attr;

	memset(&attr, 0, sizeof(attr));
	attr.btf = types.address;
	attr.btf_size = types.size;
	attr.btf_log_buf = (uintptr_t)log_text;
	attr.btf_log_size = sizeof(log_text);
	attr.btf_log_level = 1;
	return bpf(BPF_BTF_LOAD, &attr);
}

static int open_module(void)
{
	const char *wanted = text();
	union bpf_attr attr;

	for (uint32_t id = 0;;) {
		char name[64] = "";
		struct bpf_btf_info info = { .name = (uintptr_t)name, .name_len = sizeof(name) };
		int fd;

		memset(&attr, 0, sizeof(attr));
		attr.start_id = id;
		if (bpf(BPF_BTF_GET_NEXT_ID, &attr))
			return -1;
		id = attr.next_id;
		memset(&attr, 0, sizeof(attr));
		attr.btf_id = id;
		fd = bpf(BPF_BTF_GET_FD_BY_ID, &attr);
		if (fd < 0)
			continue;
		attr.info.bpf_fd = fd;
		attr.info.info_len = sizeof(info);
		attr.info.info = (uintptr_t)&info;
		if (!bpf(BPF_OBJ_GET_INFO_BY_FD, &attr) && !strcmp(name, wanted))
			return fd;
		close(fd);
	}
}

static int fill_map(int fd, struct blob value, int frozen)
{
	static const uint32_t key;
	union bpf_attr attr;

	memset(&attr, 0, sizeof(attr));
	attr.map_fd = fd;
	attr.key = (uintptr_t)&key;
	attr.value = value.address;
	if (value.size && bpf(BPF_MAP_UPDATE_ELEM, &attr))
		return -1;
	attr.key = attr.value = 0;
	return frozen ? bpf(BPF_MAP_FREEZE, &attr) : 0;
}

/* A program can use an arena only once it has an address. */
static int map_arena(int fd, uint64_t address, uint32_t size)
{
	void *start;

	if (arena_count == MAX_ARENAS) {
		errno = E2BIG;
		return -1;
	}
	start = mmap((void *)address, size, PROT_READ, MAP_SHARED | (address ? MAP_FIXED : 0), fd, 0);
	if (start == MAP_FAILED)
		return -1;
	arenas[arena_count++] = (struct blob){ (uintptr_t)start, size };
	return 0;
}

static int create_map(void)
{
	union bpf_attr attr;
	struct blob value;
	int fd, frozen;

	memset(&attr, 0, sizeof(attr));
	strncpy(attr.map_name, text(), BPF_OBJ_NAME_LEN - 1);
	attr.map_type = word();
	attr.key_size = word();
	attr.value_size = word();
	attr.max_entries = word();
	attr.map_flags = word();
	attr.map_extra = double_word();
	attr.btf_fd = word();
	attr.btf_key_type_id = word();
	attr.btf_value_type_id = word();
	attr.inner_map_fd = word();
	value = blob();
	frozen = word();

	/* A map remembers whether its creator was trusted, so root creates only those that need it. */
	drop_capabilities(double_word());
	fd = bpf(BPF_MAP_CREATE, &attr);
	drop_capabilities(0);
	if (fd < 0)
		fd = bpf(BPF_MAP_CREATE, &attr);
	if (fd < 0)
		return -1;
	if (attr.map_type == MAP_TYPE_ARENA ? map_arena(fd, attr.map_extra, attr.max_entries * PAGE) :
					      fill_map(fd, value, frozen)) {
		close(fd);
		return -1;
	}
	return fd;
}

static int load_program(void)
{
	struct blob instructions, functions;
	union bpf_attr attr;
	int fd, error;

	memset(&attr, 0, sizeof(attr));
	strncpy(attr.prog_name, text(), BPF_OBJ_NAME_LEN - 1);
	attr.prog_type = word();
	attr.expected_attach_type = word();
	attr.prog_flags = word();
	attr.license = (uintptr_t)text();
	instructions = blob();
	attr.insns = instructions.address;
	attr.insn_cnt = instructions.size / sizeof(struct bpf_insn);
	attr.prog_btf_fd = word();
	functions = blob();
	attr.func_info = functions.address;
	attr.func_info_rec_size = sizeof(struct bpf_func_info);
	attr.func_info_cnt = functions.size / sizeof(struct bpf_func_info);
	attr.fd_array = blob().address;
	attr.attach_btf_id = word();
	attr.attach_prog_fd = word();
	attr.log_level = word();
	attr.log_buf = (uintptr_t)log_text;
	attr.log_size = sizeof(log_text);

	drop_capabilities(double_word());
	fd = bpf(BPF_PROG_LOAD, &attr);
	error = errno;
	drop_capabilities(0);
	errno = error;
	return fd;
}

/* Each step's result gets the next descriptor from FIRST_FD on, which is how later steps refer to it. */
static void answer_load(void)
{
	static int (*const actions[])(void) = { NULL, load_types, open_module, create_map, load_program };
	int next_fd = FIRST_FD, error = 0;
	const char *stage = "load";

	for (enum step step; (step = word()) != STEP_END; next_fd++) {
		int fd;

		log_text[0] = 0;
		fd = actions[step]();
		if (fd < 0) {
			error = errno;
			if (*cursor != STEP_END)
				stage = "set-up";
			break;
		}
		dup2(fd, next_fd);
		close(fd);
	}
	printf("%d %s %zu\n%s", error, stage, strlen(log_text), log_text);

	while (next_fd > FIRST_FD)
		close(--next_fd);
	while (arena_count--)
		munmap((void *)arenas[arena_count].address, arenas[arena_count].size);
	arena_count = 0;
}

int main(void)
{
	for (uint32_t size; fread(&size, sizeof(size), 1, stdin) == 1;) {
		uint32_t *steps = malloc(size);

		if (!steps || fread(steps, size, 1, stdin) != 1) {
			fputs("the input is cut short\n", stderr);
			return 1;
		}
		cursor = steps;
		answer_load();
		free(steps);
	}
	return 0;
}
