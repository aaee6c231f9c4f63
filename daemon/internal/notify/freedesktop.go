package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/godbus/dbus/v5"
)

const (
	serverName = "org.freedesktop.Notifications"
	serverPath = "/org/freedesktop/Notifications"

	urgencyNormal   byte = 1
	urgencyCritical byte = 2

	// defaultAction is the key of a click on the notification itself.
	defaultAction = "default"
	// reasonExpired closes a notification that a server may still keep in a list.
	reasonExpired uint32 = 1

	// maxLive is how many of the latest notifications have buttons that work.
	maxLive = 64
)

// A bus is one connection to the session bus, over which it follows the Desktop
// Notifications Specification. It finds the server anew for each notification.
type bus struct {
	conn *dbus.Conn
	deaf chan struct{} // closed once listen has returned

	mu   sync.Mutex
	live []notification // oldest first
}

// A notification is one with buttons that a server has taken.
type notification struct {
	server  string // its unique name, since the next server gives out the same IDs
	id      uint32
	buttons []Button
	about   []string
}

// dial connects, and passes on presses until the connection ends.
func dial(ctx context.Context, presses chan<- Press) (*bus, error) {
	// A press must be heard before the closing that follows it.
	conn, err := dbus.SessionBusPrivateNoAutoStartup(dbus.WithSignalHandler(dbus.NewSequentialSignalHandler()))
	if err != nil {
		return nil, ErrNoBus
	}
	b, signals := &bus{conn: conn, deaf: make(chan struct{})}, make(chan *dbus.Signal)
	conn.Signal(signals)
	defer b.hangUpAfter(ctx)()
	if err = conn.Auth(nil); err == nil {
		err = conn.Hello()
	}
	if err == nil {
		err = conn.AddMatchSignalContext(ctx, dbus.WithMatchSender(serverName), dbus.WithMatchInterface(serverName))
	}
	if err != nil {
		_ = conn.Close()
		return nil, busError(ctx, err)
	}
	go b.listen(signals, presses)
	return b, nil
}

// hangUpAfter ends the connection if ctx ends before stop is called. Nothing else
// interrupts a write to a bus that hangs.
func (b *bus) hangUpAfter(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() { _ = b.conn.Close() })
}

func (b *bus) close() {
	_ = b.conn.Close()
	<-b.deaf
}

func (b *bus) show(ctx context.Context, m Message) error {
	defer b.hangUpAfter(ctx)()
	// The first call starts a server that is only run on demand.
	var capabilities []string
	if err := b.conn.Object(serverName, serverPath).CallWithContext(ctx, serverName+".GetCapabilities", 0).Store(&capabilities); err != nil {
		return busError(ctx, err)
	}
	n := notification{buttons: m.Buttons, about: m.About}
	if err := b.conn.BusObject().CallWithContext(ctx, "org.freedesktop.DBus.GetNameOwner", 0, serverName).Store(&n.server); err != nil {
		return busError(ctx, err)
	}

	// A title is never markup, and a server without markup would show "&amp;".
	if slices.Contains(capabilities, "body-markup") {
		m.Body = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(m.Body)
	}
	actions := []string{}
	if slices.Contains(capabilities, "actions") && len(m.Buttons) > 0 {
		actions = append(actions, defaultAction, "Open")
		for _, button := range m.Buttons {
			actions = append(actions, button.Key, button.Label)
		}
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

	b.mu.Lock() // a press may come before the ID does
	defer b.mu.Unlock()
	err := b.conn.Object(n.server, serverPath).CallWithContext(ctx, serverName+".Notify", 0,
		"pwcompanion", replacesNone, "dialog-password", m.Title, m.Body, actions, hints, defaultExpiry).Store(&n.id)
	if err != nil {
		return busError(ctx, err)
	}
	if len(actions) > 0 {
		b.live = append(slices.Delete(b.live, 0, max(len(b.live)+1-maxLive, 0)), n)
	}
	return nil
}

func (b *bus) listen(signals <-chan *dbus.Signal, presses chan<- Press) {
	defer close(b.deaf)
	for s := range signals {
		press, ok := b.hear(s)
		if !ok {
			continue
		}
		select {
		case presses <- press:
			// Not every server takes a notification down by itself.
			b.conn.Object(s.Sender, serverPath).Go(serverName+".CloseNotification", dbus.FlagNoReplyExpected, nil, s.Body[0])
		default:
		}
	}
}

// hear returns the press that a signal tells of, at most one for a notification. Any
// program can send a signal, so only those of the notification's own server count.
func (b *bus) hear(s *dbus.Signal) (Press, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.IndexFunc(b.live, func(n notification) bool { return len(s.Body) == 2 && s.Sender == n.server && s.Body[0] == n.id })
	if i < 0 {
		return Press{}, false
	}
	n := b.live[i]
	switch detail := s.Body[1]; s.Name {
	case serverName + ".NotificationClosed":
		if detail != reasonExpired {
			b.live = slices.Delete(b.live, i, i+1)
		}
	case serverName + ".ActionInvoked":
		if j := slices.IndexFunc(n.buttons, func(button Button) bool { return detail == button.Key || detail == defaultAction }); j >= 0 {
			b.live = slices.Delete(b.live, i, i+1)
			return Press{n.buttons[j], n.about}, true
		}
	}
	return Press{}, false
}

// findServer succeeds if a server is running or, unless it must be, if the bus says that it can start one.
func (b *bus) findServer(ctx context.Context, mustRun bool) error {
	lists := []string{"ListNames"}
	if !mustRun {
		lists = append(lists, "ListActivatableNames")
	}
	for _, list := range lists {
		var names []string
		if err := b.conn.BusObject().CallWithContext(ctx, "org.freedesktop.DBus."+list, 0).Store(&names); err != nil {
			return busError(ctx, err)
		} else if slices.Contains(names, serverName) {
			return nil
		}
	}
	return errNoServer
}

var errNoServer = fmt.Errorf("%w: no notification server is running", ErrNoDesktop)

// busError drops the text of err, in which a server may quote the message.
func busError(ctx context.Context, err error) error {
	reply, ok := errors.AsType[dbus.Error](err)
	switch name := strings.TrimPrefix(reply.Name, "org.freedesktop.DBus.Error."); {
	case ctx.Err() != nil:
		return fmt.Errorf("the desktop did not answer: %w", ctx.Err())
	case !ok:
		return errors.New("the connection to the session bus failed")
	case name == "ServiceUnknown", name == "NameHasNoOwner", strings.HasPrefix(name, "Spawn."):
		return errNoServer
	}
	return fmt.Errorf("the notification server refused the notification: %s", reply.Name)
}
