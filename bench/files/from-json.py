"""The from-json workload for Chameleon. usage: from-json.py PRODUCTS.ndjson"""
import json
import sys

from chameleon import PageTemplate

FEED = PageTemplate("""<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:g="http://base.google.com/ns/1.0" xmlns:tal="http://xml.zope.org/namespaces/tal">
  <channel>
    <item tal:repeat="(n, p) enumerate(products, 1)" tal:attributes="n n">
      <g:id tal:content="p['id']">id</g:id>
      <title tal:content="p['title']">title</title>
      <description tal:content="p['description']">description</description>
      <link>https://shop.example/p/${p['id']}</link>
      <g:price>${p['price']} ${p['currency']}</g:price>
      <g:brand tal:content="p['brand']['name']" tal:attributes="country p['brand']['country']">brand</g:brand>
      <g:availability tal:condition="p['stock']">in_stock</g:availability>
      <g:product_type tal:repeat="t p['tags']" tal:content="t">tag</g:product_type>
    </item>
  </channel>
</rss>
""")

with open(sys.argv[1], encoding="utf-8") as lines:
    sys.stdout.buffer.write(FEED(products=map(json.loads, lines)).encode())
