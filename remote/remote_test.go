package remote_test

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/remote"
)

func TestOnlyThisPackageLinksTheClients(t *testing.T) {
	imports := func(packages ...string) string {
		list := exec.Command(goCommand, append([]string{"list", "-deps"}, packages...)...)
		list.Env = environment
		out, err := list.Output()
		require.NoError(t, err)
		return string(out)
	}
	others, own := imports("../arrowout", "../h5", "../rse", "../output"), imports(".")
	for _, client := range []string{"github.com/aws/", "github.com/pkg/sftp", "golang.org/x/crypto/ssh"} {
		assert.NotContains(t, others, client)
		assert.Contains(t, own, client)
	}
}

func TestURLsThatAreRefusedAtOnce(t *testing.T) {
	for url, want := range map[string]string{
		"ftp://u:SECRET@127.0.0.1/a.h5":      "ftp://127.0.0.1/a.h5: only http, https, s3 and sftp",
		"s3://SECRET:SECRET@bucket/a.h5":     "s3://bucket/a.h5: an S3 URL holds neither keys",
		"s3://SECRET:12/SECRET@bucket/a.h5":  "s3://bucket/a.h5: an S3 URL holds neither keys",
		"s3://buck*/a.h5":                    "wildcards in the key only",
		"s3://":                              "malformed URL",
		"S3://bucket":                        "is a bucket or a folder",
		"sftp://u:SECRET@127.0.0.1:1/a.h5":   "sftp://127.0.0.1:1/a.h5: an SFTP URL holds no password",
		"sftp://u:SECRET/x@127.0.0.1:1/a.h5": "sftp://127.0.0.1:1/a.h5: malformed URL",
		"sftp:///a.h5":                       "malformed URL",
	} {
		assert.ErrorContains(t, failure(t, url, remote.Options{}), want)
		assert.NotContains(t, remote.Locate(url, remote.Options{}).Name(), "SECRET")
	}
	assert.ErrorContains(t, failure(t, smallObject, remote.Options{Anonymous: true, InstanceCredentials: true}), "exclude each other")
}
