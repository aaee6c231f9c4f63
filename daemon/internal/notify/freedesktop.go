package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/godbus/dbus/v5"
)

const (
	serverName = "org.freedesktop.Notifications"
	serverPath = "/org/freedesktop/Notifications"

	urgencyNormal   byte = 1
	urgencyCritical byte = 2
)

// freedesktop follows the Desktop Notifications Specification. It connects anew
// each time, so that a bus or server that has restarted is found again.
func freedesktop(ctx context.Context, m Message) error {
	conn, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithContext(ctx))
	if err != nil {
		return fmt.Errorf("%w: no session bus is running", ErrNoDesktop)
	}
	defer conn.Close()
	if err := conn.Auth(nil); err != nil {
		return busError(ctx, err)
	}
	if err := conn.Hello(); err != nil {
		return busError(ctx, err)
	}

	server := conn.Object(serverName, serverPath)
	var capabilities []string
	if err := server.CallWithContext(ctx, serverName+".GetCapabilities", 0).Store(&capabilities); err != nil {
		return busError(ctx, err)
	}
	// A title is never markup, and a server without markup would show "&amp;".
	if slices.Contains(capabilities, "body-markup") {
		m.Body = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(m.Body)
	}
	urgency := urgencyNormal
	if m.Urgent {
		urgency = urgencyCritical
	}
	const (
		replacesNone  = uint32(0)
		defaultExpiry = int32(-1)
	)
	hints := map[string]dbus.Variant{"urgency": dbus.MakeVariant(urgency)}
	call := server.CallWithContext(ctx, serverName+".Notify", 0,
		"pwcompanion", replacesNone, "dialog-password", m.Title, m.Body, []string{}, hints, defaultExpiry)
	if call.Err != nil {
		return busError(ctx, call.Err)
	}
	return nil
}

// busError drops the text of err, in which a server may quote the message.
func busError(ctx context.Context, err error) error {
	reply, ok := errors.AsType[dbus.Error](err)
	switch name := strings.TrimPrefix(reply.Name, "org.freedesktop.DBus.Error."); {
	case ctx.Err() != nil:
		return fmt.Errorf("the desktop did not answer: %w", ctx.Err())
	case !ok:
		return errors.New("the connection to the session bus failed")
	case name == "ServiceUnknown", name == "NameHasNoOwner", strings.HasPrefix(name, "Spawn."):
		return fmt.Errorf("%w: no notification server is running", ErrNoDesktop)
	}
	return fmt.Errorf("the notification server refused the notification: %s", reply.Name)
}
