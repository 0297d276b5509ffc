"""The jobs for lxml, a record at a time wherever the job allows. usage: with-lxml.py JOB INPUT"""
import csv
import json
import sys
from urllib.parse import quote

from lxml import etree

G = "http://base.google.com/ns/1.0"
out = open(sys.stdout.fileno(), "w", encoding="utf-8", newline="", closefd=False)


def records(path, *tags):
    """Yield the root's children of these names, and let each go afterwards."""
    for _, record in etree.iterparse(path, tag=tags):
        yield record
        record.clear()
        while record.getprevious() is not None:
            del record.getparent()[0]


def write(element):
    out.write(etree.tostring(element, encoding="unicode", with_tail=False))


def add(parent, tag, content=None, **attributes):
    etree.SubElement(parent, tag, {k: v for k, v in attributes.items() if v is not None}).text = content


def text(element):
    return "".join(element.itertext())


def rules(path):
    out.write("<catalog>")
    for p in records(path, "product"):
        if int(p.findtext("stock")) > 0:
            p.find("price").set("vat", "included")
            brand = p.find("brand")
            brand.text = brand.text.upper()
            write(p)
    out.write("</catalog>")


def pubmed(path):
    out.write("<articles>")
    for record in records(path, "PubmedArticle"):
        citation = record.find("MedlineCitation")
        x, article = citation.find("Article"), etree.Element("article", pmid=citation.findtext("PMID"))
        add(article, "title", text(x.find("ArticleTitle")))
        add(article, "journal", x.findtext("Journal/Title"), year=x.findtext("Journal/JournalIssue/PubDate/Year"))
        add(article, "abstract", " ".join(" ".join(text(t).split()) for t in x.iterfind("Abstract/AbstractText")))
        for u in x.iterfind("AuthorList/Author"):
            add(article, "author", f"{u.findtext('LastName')}, {u.findtext('ForeName')}")
        for m in citation.iterfind("MeshHeadingList/MeshHeading/DescriptorName"):
            add(article, "mesh", m.text, id=m.get("UI"))
        write(article)
    out.write("</articles>")


def artists(path):
    out.write("<people>")
    for a in records(path, "artist"):
        person = etree.Element("person", id=a.findtext("id"))
        if a.findtext("data_quality") == "Correct":
            person.set("checked", "yes")
        add(person, "name", a.findtext("name").strip().upper())
        if (real := a.findtext("realname")) is not None:
            add(person, "real", real)
        add(person, "about", a.findtext("profile")[:200])
        for n in a.iterfind("aliases/name"):
            add(person, "alias", n.text, id=n.get("id"))
        for u in a.iterfind("urls/url"):
            add(person, "link", href=u.text or "")
        write(person)
    out.write("</people>")


def osm(path):
    _, root = next(etree.iterparse(path, events=["start"]))
    with etree.xmlfile(out.buffer, encoding="utf-8") as document, document.element(root.tag, root.attrib):
        for e in records(path, "bounds", "node", "way", "relation"):
            if e.tag != "node" or 37.823 < float(e.get("lat")) < 37.826:
                for name in "user", "uid", "changeset":
                    e.attrib.pop(name, None)
                document.write(e)


def merchant(path):
    out.write("<rss>")
    with open(path, encoding="utf-8", newline="") as rows:
        for p in csv.DictReader(rows):
            item = etree.Element("item", nsmap={"g": G})
            for tag, value in [
                ("id", p["id"]),
                ("title", p["title"].strip()[:150]),
                ("description", p["description"]),
                ("link", "https://shop.example/p/" + quote(p["title"].lower().replace(" ", "-"))),
                ("price", "%.2f %s" % (float(p["price"]) * 1.2, p["currency"])),
                ("availability", "in_stock" if int(p["stock"]) else "out_of_stock"),
                *(("product_type", t) for t in p["tags"].split()),
            ]:
                etree.SubElement(item, f"{{{G}}}{tag}").text = value
            write(item)
    out.write("</rss>")


def to_csv(path):
    table = csv.writer(out)
    table.writerow(["id", "title", "price"])
    table.writerows((p.get("id"), p.findtext("title"), p.findtext("price")) for p in records(path, "product"))


def to_ndjson(path):
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for p in records(path, "product"):
        record = {"@id": p.get("id")}
        for e in p:
            if e.tag == "tag":
                record.setdefault("tag", []).append(e.text)
            elif attributes := e.items():
                record[e.tag] = {"@" + k: v for k, v in attributes} | {"#text": e.text}
            else:
                record[e.tag] = e.text
        out.write(encode(record) + "\n")


def sort(path):
    tree = etree.parse(path)
    root = tree.getroot()
    root[:] = sorted(root, key=lambda p: float(p.findtext("price")))
    tree.write(out.buffer, encoding="utf-8")


JOBS = {f.__name__.replace("_", "-"): f for f in (rules, pubmed, artists, osm, merchant, to_csv, to_ndjson, sort)}

with out:
    JOBS[sys.argv[1]](sys.argv[2])
