package coordinator_test

import (
	"bytes"
	"fmt"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/jointlot/jointlot/coordinator"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// slowLink dials connections that deliver each write late, as to a distant server.
type slowLink time.Duration

type packet struct {
	data []byte
	due  time.Time
}

type slowConn struct {
	net.Conn
	delay   time.Duration
	packets chan packet
}

func (l slowLink) Dial(network, address string) (net.Conn, error) {
	conn, err := net.Dial(network, address)
	if err != nil {
		return nil, err
	}
	packets := make(chan packet, 1<<14)
	go func() {
		for p := range packets {
			time.Sleep(time.Until(p.due))
			if _, err := conn.Write(p.data); err != nil {
				return
			}
		}
	}()
	return slowConn{conn, time.Duration(l), packets}, nil
}

func (c slowConn) Write(data []byte) (int, error) {
	c.packets <- packet{bytes.Clone(data), time.Now().Add(c.delay)}
	return len(data), nil
}

// sendAll sends the messages at once, and again those that found the coordinator busy.
func (p party) sendAll(messages []protocol.Message) []protocol.Reply {
	replies := make([]protocol.Reply, len(messages))
	unanswered := func(r protocol.Reply) bool {
		return r.View == nil && (r.Refusal == nil || r.Refusal.Code == protocol.Busy)
	}
	testnet.Eventually(p.net.T, "every message is answered", func() bool {
		var sending sync.WaitGroup
		for i, m := range messages {
			if unanswered(replies[i]) {
				sending.Go(func() { replies[i] = p.send(m) })
			}
		}
		sending.Wait()
		return !slices.ContainsFunc(replies, unanswered)
	})
	return replies
}

func (p party) openMany(count int) []protocol.Reply {
	openings := make([]protocol.Message, count)
	for i := range openings {
		openings[i] = p.opening(fmt.Sprint("n", i), time.Hour)
	}
	return p.sendAll(openings)
}

// One read after another, this backlog would take longer than anybody waits.
func TestABacklogIsServedOverASlowLink(t *testing.T) {
	net := testnet.New(t)
	first := net.Coordinator(coordinator.Config{})
	shop, mill := parties(net)
	var answers []protocol.Message
	for _, opened := range shop.openMany(500) {
		answers = append(answers, mill.next(opened.View))
	}
	first.Close()
	net.Coordinator(coordinator.Config{}, nats.SetCustomDialer(slowLink(100*time.Millisecond)))

	for _, reply := range mill.sendAll(answers) {
		if reply.Refusal != nil || reply.View.Revision != 2 {
			t.Fatalf("got %+v, want revision 2", reply)
		}
	}
	for _, reply := range mill.sendAll(answers) {
		if reply.Refusal == nil || reply.Refusal.Code != protocol.Duplicate || reply.View.Revision != 2 {
			t.Fatalf("got %+v for a repeat", reply)
		}
	}
	page := mill.sync("")
	if page.Refusal != nil || len(page.Views) == 0 || !page.More {
		t.Fatalf("the first page has %d views, more is %v, and the refusal %v",
			len(page.Views), page.More, page.Refusal)
	}
	if next := mill.sync(page.Cursor); len(next.Views) == 0 || next.Views[0].ID == page.Views[0].ID {
		t.Errorf("the second page does not go on from the first: %+v", next)
	}
}

// Its sender is about to repeat it, and serving both would keep the queue from ever shrinking.
func TestAMessageThatWaitedTooLongIsRefusedUnserved(t *testing.T) {
	net := testnet.New(t)
	stalled := make(chan struct{})
	stall := sync.OnceFunc(func() {
		close(stalled)
		time.Sleep(4 * time.Second) // the fault
	})
	net.Coordinator(coordinator.Config{OnStep: func(coordinator.Step) { stall() }})
	shop, _ := parties(net)
	var first sync.WaitGroup
	defer first.Wait()
	first.Go(func() { shop.send(shop.opening("first", time.Hour)) })
	<-stalled

	second := shop.opening("second", time.Hour)
	if reply := shop.send(second); reply.Refusal == nil || reply.Refusal.Code != protocol.Busy {
		t.Fatalf("got %+v, want busy", reply)
	}
	if reply := shop.send(second); reply.Refusal != nil {
		t.Errorf("its repeat was refused: %v", reply.Refusal)
	}
}
