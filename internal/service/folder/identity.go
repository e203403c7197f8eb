package folder

import (
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nkeys"

	"github.com/jointlot/jointlot/protocol"
)

// Identity is a member's secret.
//
// It has two keys because a NATS client signs whatever challenge the server
// sends. With one key, the coordinator's server could send an acceptance as the
// challenge and get it signed.
type Identity struct {
	Name        string        `json:"name"`
	Role        protocol.Role `json:"role"`
	SigningSeed []byte        `json:"signing_seed"`
	NATSSeed    string        `json:"nats_seed"`
}

// Card is the public half of an identity.
type Card struct {
	Name       string            `json:"name"`
	Role       protocol.Role     `json:"role"`
	SigningKey ed25519.PublicKey `json:"signing_key"`
	NATSKey    string            `json:"nats_key"`
}

// NewIdentity makes an identity with fresh keys.
func NewIdentity(name string, role protocol.Role) (Identity, error) {
	_, signing, err := ed25519.GenerateKey(nil)
	if err != nil {
		return Identity{}, err
	}
	user, err := nkeys.CreateUser()
	if err != nil {
		return Identity{}, err
	}
	seed, err := user.Seed()
	return Identity{Name: name, Role: role, SigningSeed: signing.Seed(), NATSSeed: string(seed)}, err
}

// SigningKey returns the key that signs offers and acceptances.
func (id Identity) SigningKey() ed25519.PrivateKey { return ed25519.NewKeyFromSeed(id.SigningSeed) }

// NATSKeys returns the key pair that logs in to NATS.
func (id Identity) NATSKeys() (nkeys.KeyPair, error) { return nkeys.FromSeed([]byte(id.NATSSeed)) }

// Card returns the public half.
func (id Identity) Card() (Card, error) {
	user, err := id.NATSKeys()
	if err != nil || len(id.SigningSeed) != ed25519.SeedSize {
		return Card{}, fmt.Errorf("the keys of %q are damaged", id.Name)
	}
	natsKey, err := user.PublicKey()
	signingKey := ed25519.PublicKey(id.SigningKey()[ed25519.SeedSize:])
	return Card{Name: id.Name, Role: id.Role, SigningKey: signingKey, NATSKey: natsKey}, err
}

// Validate checks a card that came from a file.
func (c Card) Validate() error {
	switch {
	case protocol.CheckName(c.Name) != nil:
		return fmt.Errorf("the name %w", protocol.CheckName(c.Name))
	case c.Role != protocol.Buyer && c.Role != protocol.Vendor && c.Role != protocol.Coordinator:
		return errors.New("the role must be buyer, vendor or coordinator")
	case len(c.SigningKey) != ed25519.PublicKeySize || !nkeys.IsValidPublicUserKey(c.NATSKey):
		return errors.New("its public keys are missing or damaged")
	}
	return nil
}

// Equal reports whether two cards are the same member's, with the same keys.
func (c Card) Equal(other Card) bool {
	return c.Name == other.Name && c.Role == other.Role && c.NATSKey == other.NATSKey &&
		c.SigningKey.Equal(other.SigningKey)
}

// Fingerprint is short enough to compare over the telephone.
func (c Card) Fingerprint() string {
	sum := sha256.Sum256(slices.Concat(c.SigningKey, []byte(c.NATSKey+" "+c.Name+" "+string(c.Role))))
	return fmt.Sprintf("%x-%x-%x-%x", sum[0:4], sum[4:8], sum[8:12], sum[12:16])
}
