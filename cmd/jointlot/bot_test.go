package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/jointlot/jointlot/internal/testnet"
)

// bot is an exec: strategy for tests: "bot MANNER [ITEM]". It plays soundly, except in that manner on that item or on
// all.
func bot() {
	manner, in := os.Args[1], bufio.NewScanner(os.Stdin)
	var start struct {
		Item, Role, Protocol string
		Seed                 uint64
		BaselineSize         float64 `json:"baseline_size"`
	}
	if manner == "child" {
		holdLock()
		fmt.Println("locked")
		time.Sleep(time.Minute)
	}
	in.Scan()
	testnet.Must(0, json.Unmarshal(in.Bytes(), &start))
	if len(os.Args) > 2 && os.Args[2] != start.Item {
		manner = "sound"
	}
	overhear := func() {
		if manner == "spy" {
			log := testnet.Must(os.OpenFile(start.Role+".heard", os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600))
			fmt.Fprintln(log, in.Text())
			log.Close()
		}
	}
	misbehave(manner)
	for overhear(); in.Scan(); {
		overhear()
		var turn struct {
			Type       string
			Round      int
			MayCounter bool `json:"may_counter"`
			Offer      []struct{ Gain float64 }
		}
		testnet.Must(0, json.Unmarshal(in.Bytes(), &turn))
		size, gain := "", 1+start.Seed%5
		if start.Protocol == "direct" {
			size = fmt.Sprintf(`"shipment_size":%v,`, 1.5*start.BaselineSize)
		}
		switch {
		case turn.Type != "turn":
		case turn.MayCounter && (turn.Round < 2 || manner == "spy"):
			fmt.Printf(`{"type":"value","terms":[{%s"gain":%d}]}`+"\n", size, gain)
			fmt.Printf(`{"type":"counter","round":%d,"terms":[{%s"gain":%d}]}`+"\n", turn.Round, size, gain)
		case manner == "spy":
			fmt.Printf(`{"type":"reject","round":%d}`+"\n", turn.Round)
		default:
			fmt.Printf(`{"type":"accept","round":%d}`+"\n", turn.Round)
		}
	}
	if manner == "linger" {
		time.Sleep(time.Minute)
	}
}

func misbehave(manner string) {
	if manner == "hang" || manner == "crash" || manner == "linger" {
		holdLock()
		child := exec.Command(os.Args[0], "child")
		child.Stderr = os.Stderr
		said := testnet.Must(child.StdoutPipe())
		testnet.Must(0, child.Start())
		testnet.Must(bufio.NewReader(said).ReadString('\n'))
	}
	repeated := map[string]string{"flood": "x", "blank": "\n", "ask": `{"type":"value"}` + "\n"}[manner]
	for repeated != "" {
		fmt.Print(strings.Repeat(repeated, 100))
	}
	switch manner {
	case "hang":
		time.Sleep(time.Minute)
	case "crash":
		fmt.Fprintln(os.Stderr, strings.Repeat("noise\n", 50_000)+"out of cheese")
		os.Exit(3)
	case "say":
		fmt.Println(os.Getenv("SAY"))
	}
}

var botLock = flock.New("bots.lock")

// holdLock lasts as long as the process does, which is how botsGone can tell.
func holdLock() { testnet.Must(0, botLock.RLock()) }

// botsGone is "botsgone": it fails unless a bot has taken the lock, and all have ended.
func botsGone(ts *testscript.TestScript, _ bool, _ []string) {
	path := ts.MkAbs("bots.lock")
	_, err := os.Stat(path)
	ts.Check(err)
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	lock := flock.New(path)
	if free, _ := lock.TryLockContext(ctx, 10*time.Millisecond); !free {
		ts.Fatalf("a bot or its child is still running")
	}
	ts.Check(errors.Join(lock.Unlock(), os.Remove(path)))
}
