package console

import (
	"errors"

	"github.com/jointlot/jointlot/internal/service/sidecar"
)

type statusView struct {
	sidecar.Status
	sidecar.WebhookList
	Terms      sidecar.PartnerList
	MayApprove bool
}

func (v *visit) status() error {
	status, statusErr := get[sidecar.Status](v, "/v1/status")
	webhooks, webhooksErr := get[sidecar.WebhookList](v, "/v1/webhooks")
	partners, partnersErr := get[sidecar.PartnerList](v, "/v1/partners")
	if err := errors.Join(statusErr, webhooksErr, partnersErr); err != nil {
		return err
	}
	return show(v, frame{Title: "Status", Tab: "status"}, "status",
		statusView{status, webhooks, partners, v.mayApprove()})
}

func (v *visit) resumeWebhook() error {
	_, err := post[struct{}](v, sidecar.WebhookRoute(v.r.PathValue("id"), "resume"), struct{}{})
	if err != nil {
		return err
	}
	return v.finish(home+"status", outcome{Done: "The webhook is being tried again."})
}
