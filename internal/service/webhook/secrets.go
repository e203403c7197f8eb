package webhook

import (
	"fmt"
	"slices"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/service/folder"
)

type secret struct {
	Text string `json:"text"`
	// Until is when a replaced secret stops signing, and zero for the newest.
	Until time.Time `json:"until,omitzero"`
}

func readSharedSecret(f *folder.Folder) (string, error) {
	text, err := f.Secret(folder.SecretFile)
	if err != nil {
		return "", err
	}
	if _, err := standardwebhooks.NewWebhook(text); err != nil || len(text) < len("whsec_")+32 {
		return "", read.Place{File: f.Path(folder.SecretFile)}.
			Errorf("must hold whsec_ and then at least 24 random bytes in base64")
	}
	return text, nil
}

// secretsAt returns the secrets that sign for an endpoint.
func (o *Outbox) secretsAt(state endpointState, now time.Time) []secret {
	if len(state.Secrets) == 0 {
		return []secret{{Text: o.sharedSecret}}
	}
	return slices.DeleteFunc(slices.Clone(state.Secrets), func(s secret) bool {
		return !s.Until.IsZero() && !now.Before(s.Until)
	})
}

// sign returns a signature for each secret. A receiver takes the event if any of them is right.
func sign(secrets []secret, e Event, now time.Time) (string, error) {
	signatures := make([]string, len(secrets))
	for i, s := range secrets {
		signer, err := standardwebhooks.NewWebhook(s.Text)
		if err == nil {
			signatures[i], err = signer.Sign(e.ID, now, e.Body)
		}
		if err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}

// Rotate gives an endpoint a new secret of its own. Its earlier ones sign as well for at most overlap,
// so that the receiver can change over without refusing anything.
func (o *Outbox) Rotate(id string, overlap time.Duration) (string, error) {
	const mostSecrets = 8 // each lengthens a header
	e, err := o.find(id)
	if err != nil {
		return "", err
	}
	fresh, now := folder.NewWebhookSecret(), time.Now()
	return fresh, e.change(func(state *endpointState) error {
		earlier := o.secretsAt(*state, now)
		if len(earlier) >= mostSecrets && overlap > 0 {
			return fmt.Errorf("%w: %d secrets sign already; rotate with no overlap, or wait", ErrConflict, len(earlier))
		}
		state.Secrets = []secret{{Text: fresh}}
		for _, s := range earlier {
			if end := now.Add(overlap); s.Until.IsZero() || s.Until.After(end) {
				s.Until = end
			}
			state.Secrets = append(state.Secrets, s)
		}
		state.Secrets = o.secretsAt(*state, now)
		return nil
	})
}
