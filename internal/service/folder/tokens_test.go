package folder_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/jointlot/jointlot/internal/service/folder"
	"github.com/jointlot/jointlot/internal/testnet"
	"github.com/jointlot/jointlot/protocol"
)

func TestATokenCountsOnlyAsItWasAdded(t *testing.T) {
	home := testnet.Must(folder.Create(t.TempDir(), "shop", protocol.Buyer))
	ada := folder.Holder{Name: "ada", Right: folder.MayRead}
	token := testnet.Must(home.AddToken(ada))
	testnet.Must(home.AddToken(folder.Holder{Name: "bob", Right: folder.MayApprove}))
	if holder, err := home.HolderOf(token); holder != ada || err != nil {
		t.Errorf("got %v, %v", holder, err)
	}
	secret := strings.TrimPrefix(token, "ada")
	if stored := testnet.Must(os.ReadFile(home.Path("tokens/ada.json"))); strings.Contains(string(stored), secret[1:]) {
		t.Error("the folder holds the token itself")
	}
	for _, wrong := range []string{"", "ada", "ada.", token + "x", "bob" + secret, "../card" + secret} {
		if _, err := home.HolderOf(wrong); !errors.Is(err, folder.ErrUnknownToken) {
			t.Errorf("%q gives %v", wrong, err)
		}
	}
}

func TestADamagedTokenLetsNobodyInAndHidesNoOther(t *testing.T) {
	for edit, want := range map[[2]string]string{
		{`"read"`, `"operate"`}: "is damaged", {`"format": 1`, `"format": 2`}: "has format 2", {"{", ""}: "is damaged",
	} {
		home := testnet.Must(folder.Create(t.TempDir(), "shop", protocol.Buyer))
		token := testnet.Must(home.AddToken(folder.Holder{Name: "ada", Right: folder.MayRead}))
		testnet.Must(home.AddToken(folder.Holder{Name: "bob", Right: folder.MayRead}))
		path := home.Path("tokens/ada.json")
		edited := strings.Replace(string(testnet.Must(os.ReadFile(path))), edit[0], edit[1], 1)
		testnet.Must(0, os.WriteFile(path, []byte(edited), 0o600))
		_, refusal := home.HolderOf(token)
		holders, err := home.Holders()
		if refusal == nil || err == nil || !strings.Contains(err.Error(), want) || len(holders) != 1 {
			t.Errorf("%v: got %v, and %v with %v", edit, refusal, holders, err)
		}
		testnet.Must(0, home.RevokeToken("ada"))
	}
}
