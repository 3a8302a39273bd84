#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# debian-notices.sh LIBRARY...: prints the version and the copyright file of the Debian
# package that each library belongs to. The output continues that of notices.sh, for the
# parts of the toolchain that are linked statically.

set -eu

for library; do
	owner=$(dpkg-query --search "$(realpath "$library")")
	owner=${owner%%: *}
	printf '\n%s\n' "$(printf '%080d' 0 | tr 0 =)"
	dpkg-query --show --showformat "${library##*/}, from Debian's \${Package} \${Version}
Source: apt source \${source:Package}=\${source:Version}\n\n" "$owner"
	cat "/usr/share/doc/${owner%:*}/copyright"
done
