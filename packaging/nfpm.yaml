# The Debian package. packaging/build sets the variables.
name: pwcompanion
version: ${VERSION}
arch: ${ARCH}
section: utils
priority: optional
maintainer: The pwcompanion authors <maintainers@pwcompanion.invalid>
license: MIT
description: |
  companion to a password vault
  pwcompanion tells you which password a new account should get, which few
  changes remove the most risk, and which other accounts a breach has opened.
  It never stores a password, writes to a vault, or tells a server your sites.
recommends:
  - ca-certificates
suggests:
  - gnome-keyring | keepassxc
  - gnupg
  - notification-daemon
deb:
  compression: xz
contents:
  - src: ${BINARY}
    dst: /usr/bin/pwcompanion
    expand: true
    file_info:
      mode: 0755
  # Not "type: tree", which keeps the time of each file. A final "/" would flatten it.
  - src: ${SHARE}
    dst: /usr/share
    expand: true
