// Package platforms holds the tests that run the real program as a systemd user
// service, as a Windows program under wine, and on arm64 under QEMU. It has no
// other code.
package platforms
