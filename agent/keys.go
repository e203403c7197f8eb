package agent

import (
	"crypto/ed25519"

	"github.com/jointlot/jointlot/protocol"
)

// keysOf returns every key that this party or a partner is known to have signed with.
func (a *Agent) keysOf(name string) (keys []ed25519.PublicKey) {
	if name == a.config.Name {
		keys = append(keys, a.ownKey())
	} else if key, named := a.config.Partners(name); named {
		keys = append(keys, key)
	}
	if a.config.RetiredKeys != nil {
		keys = append(keys, a.config.RetiredKeys(name)...)
	}
	return keys
}

func (a *Agent) ownKey() ed25519.PublicKey { return ed25519.PublicKey(a.config.Key[ed25519.SeedSize:]) }

// verify checks both signatures with the case's keys, and failing that with any others
// of the two parties, since either may have replaced its own.
func (a *Agent) verify(agreement *protocol.Agreement, c *Case) error {
	check := agreement.Verify
	if a.side.Role() == protocol.Vendor {
		check = func(own, partner ed25519.PublicKey) error { return agreement.Verify(partner, own) }
	}
	err := check(a.ownKey(), c.PartnerKey)
	if err == nil {
		return nil
	}
	partnerKeys := append(a.keysOf(c.View.Name(a.side.Role().Other())), c.PartnerKey)
	for _, own := range a.keysOf(a.config.Name) {
		for _, partner := range partnerKeys {
			if check(own, partner) == nil {
				return nil
			}
		}
	}
	return err
}
