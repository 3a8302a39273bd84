/* SPDX-License-Identifier: GPL-2.0 */

#ifndef HT162X_BOARD_H
#define HT162X_BOARD_H

#include <linux/fs.h>
#include <linux/types.h>

/* overlay.c */
extern const struct file_operations overlay_fops;

/* socket.rs. Times are in nanoseconds, and the caller serialises the calls. */
struct socket_model;

#define SOCKET_RELEASED	-1

struct socket_model *socket_new(const char *part, size_t len, bool five_volts, u64 seed);
void socket_free(struct socket_model *socket);
int socket_set(struct socket_model *socket, u64 now, unsigned int line, int level);
bool socket_get(struct socket_model *socket, u64 now, unsigned int line);
bool socket_is_driven(struct socket_model *socket, unsigned int line);
bool socket_irq(struct socket_model *socket, u64 now, u64 *next);
void socket_suspend(struct socket_model *socket, u64 now);
bool socket_control(struct socket_model *socket, u64 now, const char *text, size_t len);
size_t socket_report(struct socket_model *socket, char *buf, size_t size);

#endif
