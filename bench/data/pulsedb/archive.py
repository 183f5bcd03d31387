"""Where the full PulseDB archive is: the links and SHA-1 sums that pulselabteam/PulseDB publishes."""

LINK = "https://rutgers.box.com/shared/static/{share}.{number:03d}"
PART_BYTES = 15_728_640_000
LAST_PART_BYTES = {"PulseDB_MIMIC.zip": 9_372_260_162, "PulseDB_Vital.zip": 1_499_811_157}
UNPACKED_BYTES = 636_000_000_000  # both archives together

# Each archive's parts in order, as (share, SHA-1).
PARTS = {
    "PulseDB_MIMIC.zip": (
        ("7l8n3tn9tr0602tdss1x7e3uliahlibp", "f3adc384962136eb93d5e12c73d1e2c742387df3"),
        ("zco48rvz5dog72970679foen6hct15c8", "b8db02f3e490c94e8b8b1e5c50bd127c0c340a65"),
        ("x22qpmelx6sz3wgkm5qyc0eis429361f", "b32a27d7be4c8919b72a85b0bdafd716b0243f14"),
        ("xj25sqnluiz6s4z8tzzm5phk00ohp6e8", "8e97e3811c42c6d5311d2a5151652be2b5b087d7"),
        ("dxus2lsoop02chaspnwipwrf0g4wmenr", "947ac26f686f3068cb726b3d158fb3469c203f68"),
        ("rts6sj441laenm2sy1qcemg7ke4om3j6", "8b6ab2773a3c7135d8cd71c9c33d7a480a1531e5"),
        ("vor4hjllld7a0c3nzef8uptbb4ut3koo", "1648b9c50cf4b4949582955fa517c0a036982e03"),
        ("a2qg2p4ebyrooji3z88djlokji65tlf3", "4c9534c904d71cefafc6e8892d0eaeb6f6990113"),
        ("uh6kbiuqgnib5wakiv6o35gkpusyamc7", "b7ad32b67abebec81861253ee1e1efac66a9527f"),
        ("h6eyhkkx48pf3ce3th1clwj43hn98j5c", "29fcc37cd04a9d099cb3a7566b07a3175b36e87f"),
        ("e93dp94hxpkas45yc59n289s2wvkafgi", "70e585b97f2dc72130ea1c34ff0ba936a86e8e2c"),
        ("iuvyuw7dmlxvbjvt53dj49wqn3gelqni", "5e4f38cc64cdb7938b144664f4863086bdf547f8"),
        ("qxx6tjz8c3778601ib3icu6o1rranmc7", "6acc91136ac53e232b4c83a6b3363b3077af2407"),
        ("ip2ninwqj8437l9fyffjprnk90ptnx9k", "67b20543d8240ba6db7cf696638edf21c76ab26e"),
        ("yrtbo0lg8mjhaw624iw9bbhk1obbocwd", "7e3edd06e61365b481233c60890309b43d57be29"),
        ("wmzndowgfa5xi3tvtqahxkld3ngdyjds", "837559cc18349e610d7950394e11be2d86d559c3"),
    ),
    "PulseDB_Vital.zip": (
        ("vtxoksmn7emeaxypb2prywgwscuefoqa", "3e25f5f89e77b5619f911376f714facd1d14b95e"),
        ("euzkek7c3xoy62jisheuxqar7z5y8xig", "1ba93c9c4f1189f940be89db513b306ddbe93ffa"),
        ("49lngo0benxfjw193jnqz9tctlyb3qam", "612ab2056288183bb2bba9724d6a66c18b15e71c"),
        ("jf4fwgkmhry20mf5tcg9t0wxvky64um0", "f10ee6fe9f36b292ed5b313e6ea57357aa596c76"),
        ("2lgxysbskfuapsaan4jypvmm8316fdkc", "9a7c332ae6954a0e613b38b3ee522ab109e84736"),
        ("x27ktb4qsx43razwo4tjmxq9v1ro0x3y", "8d7104a83e797d5c7026b0b1492d0f91fda6b426"),
        ("q0t36fikgf3pimhvnerwwnovfr0umtp8", "d60553c8cb46657f00f37c31494c5cde4b170a2b"),
        ("ihckx2g0f981g5yz2x8v5rgwndl6yebw", "a64d6c051fe3f2bc0f6b438d6b9bcad7150e9c6f"),
        ("y8j14h8tvi5b3du8nap9dnura1omfrk6", "d98fb31b44364875c379fa82293ca14845b9f1c2"),
        ("fu0m9tx33jkxywq32shh0g8dg3not15u", "45c8a5bd810b1b5e70a63c3b9300490737fcabf4"),
    ),
}
