// An Arduino Mega 2560 under simavr, behind a pseudo-terminal. It starts when the port is opened,
// in its bootloader, as the real board does. Usage: board FLASH.bin
//
// It prints each change of the walk pin, with the chip's own time. On standard input, 'f' grounds
// the fault pin, and 'h' makes the sketch hang.
#define _GNU_SOURCE
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

enum { kBootloader = 0x3E000, kHang = 0x30000, kPortH = 0x102, kDirectionH = 0x101, kWalkBit = 5 };

static int port;

static double wall_s(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

static void on_output(avr_irq_t* irq, uint32_t value, void* unused) {
  const char byte = (char)value;
  if (write(port, &byte, 1) < 0) perror("write");
}

static void no_sleep(avr_t* avr, avr_cycle_count_t cycles) {}

// The Arduino core starts timers 1 to 5 for PWM, which the sketch does not use. Simulating them
// would take half a core, so their control registers become plain memory.
static void ignore_pwm_timers(avr_t* avr) {
  const int first_registers[] = {0x80, 0xB0, 0x90, 0xA0, 0x120};
  for (int timer = 0; timer < 5; ++timer) {
    for (int i = 0; i < 2; ++i) avr->io[AVR_DATA_TO_IO(first_registers[timer] + i)].w.c = NULL;
  }
}

static void wait_until_opened(void) {
  port = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (port < 0 || grantpt(port) != 0 || unlockpt(port) != 0) exit(1);
  struct termios raw;
  tcgetattr(port, &raw);
  cfmakeraw(&raw);
  tcsetattr(port, TCSANOW, &raw);
  close(open(ptsname(port), O_RDWR | O_NOCTTY));
  fprintf(stderr, "Ready at serial:%s\n", ptsname(port));
  for (struct pollfd link = {port}; poll(&link, 1, 0) > 0;) usleep(1000);
}

int main(int argc, char** argv) {
  avr_t* avr = avr_make_mcu_by_name("atmega2560");
  avr_init(avr);
  FILE* flash = fopen(argv[1], "rb");
  if (flash == NULL || fread(avr->flash, 1, avr->flashend + 1, flash) == 0) return 1;
  avr->flash[kHang] = 0xFF;  // An instruction that jumps to itself.
  avr->flash[kHang + 1] = 0xCF;
  avr->frequency = 16000000;
  avr->codeend = avr->flashend;
  avr->pc = avr->reset_pc = kBootloader;
  avr->sleep = no_sleep;
  ignore_pwm_timers(avr);
  uint32_t flags = 0;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
  avr_irq_t* input = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
                          on_output, NULL);
  fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);

  wait_until_opened();
  double due_s = wall_s();
  int was_walking = 0;
  for (long ms = 1;; ++ms) {
    while (avr->cycle < 16000 * ms) {
      if (avr_run(avr) >= cpu_Done) return 1;
    }
    const int is_walking = (avr->data[kPortH] & avr->data[kDirectionH]) >> kWalkBit & 1;
    if (is_walking != was_walking) printf("%.3f %s\n", ms / 1e3, is_walking ? "HIGH" : "LOW");
    fflush(stdout);
    was_walking = is_walking;
    unsigned char bytes[8];  // Fewer than 115200 baud carry in a millisecond.
    const ssize_t n_bytes = read(port, bytes, sizeof bytes);
    for (ssize_t i = 0; i < n_bytes; ++i) avr_raise_irq(input, bytes[i]);
    const int order = read(STDIN_FILENO, bytes, 1) == 1 ? bytes[0] : 0;
    if (order == 'f') avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('E'), 4), 0);
    if (order == 'h') {
      avr->state = cpu_Running;
      avr->pc = kHang;
    }
    // After a stall it makes up 10 ms at most, since a racing clock would end a heartbeat early.
    due_s = fmax(due_s + 1e-3, wall_s() - 0.01);
    const double ahead_s = due_s - wall_s();
    if (ahead_s > 0) usleep(1e6 * ahead_s);
  }
}
