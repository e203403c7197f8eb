package console

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/jointlot/jointlot/internal/read"
	"github.com/jointlot/jointlot/internal/report"
	"github.com/jointlot/jointlot/internal/service/sidecar"
)

var deliveryFiles = fileKind{
	Name: "deliveries", Title: "Deliveries", preview: previewDeliveries, store: storeDeliveries,
	Help: "What was delivered: a date, an item and a quantity in each row. A file that is sent twice counts once.",
	Parameters: []option{
		{Name: "partner", Label: "Partner", Hint: "if the file names none and you have several"},
		{Name: "complete_from", Label: "Complete from", Hint: "optional", Input: "date"},
		{Name: "complete_through", Label: "Complete through", Hint: "optional", Input: "date"},
		{Name: "replace", Label: "Remove what is stored for these days and is not in the file", Input: "checkbox"},
	},
	options: append([]option{
		{Name: "item", Label: "The item's column", Example: "SKU"},
		{Name: "date", Label: "The date's column", Example: "Posting date"},
		{Name: "quantity", Label: "The quantity's column", Example: "Received", Repeats: true},
		{Name: "by", Label: "The partner's column", Example: "Customer"},
		{Name: "date-order", Label: "Order in a date", Choices: []string{"dmy", "mdy"}},
		{Name: "issues", Label: "A delivery's sign", Choices: []string{"positive", "negative"}},
		{Name: "blanks", Label: "An empty cell means", Choices: []string{"zero", "unknown"}},
		{Name: "join-codes", Label: "Join like codes", Choices: []string{"true", "false"}},
	}, tableOptions...),
}

func previewDeliveries(v *visit, query url.Values, content []byte) (preview, error) {
	result, err := call[sidecar.DeliveryResult](v, http.MethodPut, "/v1/deliveries?"+query.Encode(), content)
	if err != nil {
		return preview{}, err
	}
	p := preview{Totals: []report.Total{
		{Label: "New deliveries", Value: float64(result.Created), Style: report.Count},
		{Label: "Changed", Value: float64(result.Changed), Style: report.Count},
		{Label: "Removed", Value: float64(result.Removed), Style: report.Count},
		{Label: "The same as now", Value: float64(result.Unchanged), Style: report.Count},
	}}
	if result.First != 0 {
		p.Lead = "The file runs from " + period(result.First, result.Last) + ". An item's rows of one day count as one."
	}
	for _, notice := range result.Notices {
		if _, warning, isWarning := strings.Cut(notice, "warning: "); isWarning {
			p.Warnings = append(p.Warnings, warning)
		} else {
			p.Reading = append(p.Reading, notice)
		}
	}
	if vouched := vouchedDays(query); vouched != "" {
		p.Warnings = append(p.Warnings, "you declare that no delivery is missing"+vouched+
			"; statements are signed on that word, and a settled one is final")
	}
	if len(result.Sample) > 0 {
		p.Tables = []titledSheet{{"The first deliveries, as they were read", deliveriesRead(result.Sample)}}
	}
	return p, nil
}

func vouchedDays(query url.Values) (text string) {
	for _, bound := range []string{"from", "through"} {
		if day := query.Get("complete_" + bound); day != "" {
			text += " " + bound + " " + day
		}
	}
	return text
}

func deliveriesRead(sample []sidecar.Delivery) report.Sheet {
	sheet := report.Sheet{Align: "lllr", Rows: [][]string{{"Date", "Item", "Partner", "Quantity"}}}
	for _, d := range sample {
		sheet.Rows = append(sheet.Rows, []string{day(d.Date.Start()), read.Printable(d.Item), d.Partner,
			units(d.Quantity)})
	}
	return sheet
}

func storeDeliveries(v *visit, query url.Values, content []byte) (string, error) {
	result, err := call[sidecar.DeliveryResult](v, http.MethodPut, "/v1/deliveries?"+query.Encode(), content)
	return fmt.Sprintf("Stored the deliveries: %d new, %d changed, %d removed and %d the same.",
		result.Created, result.Changed, result.Removed, result.Unchanged), err
}
