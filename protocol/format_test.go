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
	for name, value := range map[string]any{
		"messages": &[]protocol.Message{}, "reply": &protocol.Reply{}, "sync-request": &protocol.SyncRequest{},
		"sync-reply": &protocol.SyncReply{},
	} {
		stored := testnet.Must(os.ReadFile("testdata/format-1/" + name + ".json"))
		testnet.Must(0, json.Unmarshal(stored, value))
		var old, now any
		testnet.Must(0, json.Unmarshal(stored, &old))
		testnet.Must(0, json.Unmarshal(testnet.Must(json.Marshal(value)), &now))
		if !holds(now, old) {
			t.Errorf("%s became %v", name, now)
		}
	}
}
