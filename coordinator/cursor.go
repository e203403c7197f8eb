package coordinator

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
)

// cursorSecretKey is where the stream's metadata keeps the secret, so that all
// coordinators of a ledger share it.
const cursorSecretKey = "jointlot.cursor_secret"

func newCursorSecret() string { return rand.Text() }

// cursorSeal hides a stream sequence in a cursor. In the clear, the gaps between
// its cursors would tell a party how much business the others do.
type cursorSeal struct{ block cipher.Block }

func newCursorSeal(secret string) (cursorSeal, error) {
	key := sha256.Sum256([]byte(secret))
	block, err := aes.NewCipher(key[:])
	return cursorSeal{block}, err
}

func (s cursorSeal) seal(sequence uint64) string {
	var block [aes.BlockSize]byte
	binary.BigEndian.PutUint64(block[8:], sequence)
	s.block.Encrypt(block[:], block[:])
	return hex.EncodeToString(block[:])
}

// open returns 0 for a cursor from another ledger, so that its holder reads
// this one from the start.
func (s cursorSeal) open(cursor string) uint64 {
	block, err := hex.DecodeString(cursor)
	if err != nil || len(block) != aes.BlockSize {
		return 0
	}
	s.block.Decrypt(block, block)
	if binary.BigEndian.Uint64(block) != 0 {
		return 0
	}
	return binary.BigEndian.Uint64(block[8:])
}
