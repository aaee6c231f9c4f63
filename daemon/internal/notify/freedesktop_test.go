package notify

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"
)

// A buttonServer has actions, and numbers its notifications from 1.
type buttonServer struct {
	t    *testing.T
	conn *dbus.Conn
	last atomic.Uint32
}

// serve takes the name from any earlier server.
func serve(t *testing.T) *buttonServer {
	conn, err := dbus.ConnectSessionBus(dbus.WithContext(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	s := &buttonServer{t: t, conn: conn}
	_, err = conn.RequestName(serverName, dbus.NameFlagAllowReplacement|dbus.NameFlagReplaceExisting)
	if err := errors.Join(err, conn.Export(s, serverPath, serverName)); err != nil {
		t.Fatal(err)
	}
	return s
}

func (*buttonServer) GetCapabilities() ([]string, *dbus.Error) { return []string{"actions"}, nil }

func (s *buttonServer) Notify(string, uint32, string, string, string, []string, map[string]dbus.Variant, int32) (uint32, *dbus.Error) {
	return s.last.Add(1), nil
}

// tell sends a signal to the desk alone, as some servers do, and waits until the bus has it.
func (s *buttonServer) tell(d *Desk, member string, body ...any) {
	s.conn.Send(&dbus.Message{Type: dbus.TypeSignal, Body: body, Headers: map[dbus.HeaderField]dbus.Variant{
		dbus.FieldPath: dbus.MakeVariant(dbus.ObjectPath(serverPath)), dbus.FieldInterface: dbus.MakeVariant(serverName),
		dbus.FieldMember: dbus.MakeVariant(member), dbus.FieldDestination: dbus.MakeVariant(d.bus.conn.Names()[0]),
		dbus.FieldSignature: dbus.MakeVariant(dbus.SignatureOf(body...)),
	}}, nil)
	if err := s.conn.BusObject().Call("org.freedesktop.DBus.GetId", 0).Err; err != nil {
		s.t.Fatal(err)
	}
}

func TestWhichPressesCount(t *testing.T) {
	const pressed, closed, dismissed = "ActionInvoked", "NotificationClosed", uint32(2)
	first, second := Button{"first", "First"}, Button{"second", "Second"}
	d := NewDesk()
	defer d.Close()
	show := func(about string) {
		t.Helper()
		if err := d.Show(t.Context(), Message{Buttons: []Button{first, second}, About: []string{about}}); err != nil {
			t.Fatal(err)
		}
	}
	// Signals keep their order, so one that counted wrongly would come first.
	expect := func(button Button, about string) {
		t.Helper()
		select {
		case p := <-d.Presses():
			if p.Button != button || !slices.Equal(p.About, []string{about}) {
				t.Fatalf("got %v, want %v of %s", p, button, about)
			}
		case <-time.After(20 * time.Second):
			t.Fatalf("no press of %s", about)
		}
	}

	t.Run("first bus", func(t *testing.T) {
		privateBus(t)
		old := serve(t)
		show("of the old server")
		s := serve(t)
		for _, about := range []string{"a", "b", "c"} {
			show(about)
		}
		old.tell(d, pressed, uint32(2), "first")
		s.tell(d, pressed, uint32(9), "first")
		s.tell(d, pressed, uint32(1), "no such button")
		s.tell(d, pressed, []string{"malformed"}, []string{"first"})
		s.tell(d, pressed, uint32(1))
		s.tell(d, pressed, uint32(1), "second")
		expect(second, "a")

		s.tell(d, pressed, uint32(1), "first")
		s.tell(d, closed, uint32(2), dismissed)
		s.tell(d, pressed, uint32(2), "first")
		s.tell(d, closed, uint32(3), reasonExpired)
		s.tell(d, pressed, uint32(3), defaultAction)
		expect(first, "c")
	})
	if d.bus == nil {
		t.Skip("needs a bus")
	}
	eventually(t, "the bus to go", func() bool { return !d.bus.conn.Connected() })

	privateBus(t)
	s := serve(t)
	for i := range maxLive + 1 {
		show(fmt.Sprint(i + 1))
	}
	s.tell(d, pressed, uint32(1), "first")
	s.tell(d, pressed, uint32(2), "first")
	expect(first, "2")
}
