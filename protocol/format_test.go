package protocol_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

// holds reports whether now has everything that old has. It may have new fields.
func holds(now, old any) bool {
	switch old := old.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range old {
			if !holds(fields[name], value) {
				return false
			}
		}
		return true
	case []any:
		list, _ := now.([]any)
		for i := range old {
			if len(list) != len(old) || !holds(list[i], old[i]) {
				return false
			}
		}
		return true
	}
	return now == old
}

// These fixtures must never be remade: programs in other languages send and read them.
func TestMessagesOfVersion1AreReadAndWrittenWhole(t *testing.T) {
	expectWhole(t, "format-1", map[string]any{
		"messages": &[]protocol.Message{}, "reply": &protocol.Reply{}, "sync-request": &protocol.SyncRequest{},
		"sync-reply": &protocol.SyncReply{},
	})
}

// Nor must these: agreements that were signed must verify for good.
func TestMessagesOfVersion2AreReadAndWrittenWhole(t *testing.T) {
	var (
		agreement protocol.Agreement
		reply     protocol.Reply
		part      protocol.PartReply
	)
	expectWhole(t, "format-2", map[string]any{
		"messages": &[]protocol.Message{}, "reply": &reply, "sync-request": &protocol.SyncRequest{},
		"sync-reply": &protocol.SyncReply{}, "part-request": &protocol.PartRequest{}, "part-reply": &part,
		"sheets": &[]protocol.Sheets{}, "items": &[]string{}, "schedule": &protocol.Schedule{}, "agreement": &agreement,
	})
	if err := verify(&agreement); err != nil || agreement.Schedule == nil {
		t.Errorf("the agreement, with its schedule: %v", err)
	}
	content, _ := protocol.Parts{protocol.Hash(part.Data): part.Data}.Join(&reply.View.Schedule.Document)
	testnet.Must(protocol.DecodeSchedule(content, reply.View.Schedule))
}

func expectWhole(t *testing.T, format string, fixtures map[string]any) {
	for name, value := range fixtures {
		stored := testnet.Must(os.ReadFile("testdata/" + format + "/" + name + ".json"))
		testnet.Must(0, json.Unmarshal(stored, value))
		var old, now any
		testnet.Must(0, json.Unmarshal(stored, &old))
		testnet.Must(0, json.Unmarshal(testnet.Must(json.Marshal(value)), &now))
		if !holds(now, old) {
			t.Errorf("%s became %v", name, now)
		}
	}
}

func TestMessagesOfVersion3AreReadAndWrittenWhole(t *testing.T) {
	var view protocol.View
	expectWhole(t, "format-3", map[string]any{"messages": &[]protocol.Message{}, "view": &view})
	testnet.Must(0, verify(view.Outcome.Agreement))
}
